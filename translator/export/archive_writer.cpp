#include "translator/export/archive_writer.h"

#include "engine/base/error.h"

namespace omfs {
namespace {

using EntryPtr = std::unique_ptr<archive_entry, void (*)(archive_entry*)>;

}  // namespace

ArchiveWriter::ArchiveWriter(const std::string& format, const std::string& filter, Sink& output,
                             std::string name)
    : output_(output), name_(std::move(name)), archive_(archive_write_new(), archive_write_free) {
  archive* handle = archive_.get();
  check(archive_write_set_format_by_name(handle, format.c_str()));
  if (!filter.empty()) check(archive_write_add_filter_by_name(handle, filter.c_str()));
  if (filter == "gzip") set_filter_option("timestamp", nullptr);
  if (filter == "xz") set_filter_option("compression-level", "3");  // the highest within 64 MiB
  // Without blocking, libarchive neither pads the output nor copies it once more.
  check(archive_write_set_bytes_per_block(handle, filter.empty() ? 256 * kKiB : 0));
  check(archive_write_set_bytes_in_last_block(handle, 1));
  const auto on_write = [](archive* /*handle*/, void* self, const void* bytes,
                           size_t length) -> la_ssize_t {
    auto& writer = *static_cast<ArchiveWriter*>(self);
    if (writer.abandoned_) return static_cast<la_ssize_t>(length);
    return writer.guard_.run([&] {
      return writer.output_.write({static_cast<const uint8_t*>(bytes), length}), length;
    });
  };
  check(archive_write_open(handle, this, nullptr, on_write, nullptr));
}

void ArchiveWriter::check(la_ssize_t result) {
  guard_.rethrow();
  if (result < 0)
    throw Error("{}: cannot write: {}; a plain tar can hold anything", name_,
                error_of(archive_.get()));
}

void ArchiveWriter::set_filter_option(const char* option, const char* value) {
  check(archive_write_set_filter_option(archive_.get(), nullptr, option, value));
}

void ArchiveWriter::start_raw() {
  const EntryPtr entry(archive_entry_new(), archive_entry_free);
  archive_entry_set_filetype(entry.get(), AE_IFREG);
  check(archive_write_header(archive_.get(), entry.get()));
}

void ArchiveWriter::start_entry(const Listing& listing, uint32_t item, const Ownership& ownership) {
  const Node& node = listing.node(item);
  const EntryPtr owned(archive_entry_new(), archive_entry_free);
  archive_entry* entry = owned.get();
  archive_entry_copy_pathname(entry, listing.path(item).c_str());
  archive_entry_set_mode(entry,
                         (node.is_folder ? AE_IFDIR : AE_IFREG) | ownership.mode(node.is_folder));
  archive_entry_set_uid(entry, ownership.uid.value_or(0));
  archive_entry_set_gid(entry, ownership.gid.value_or(0));
  archive_entry_set_ino64(entry, item);
  archive_entry_set_nlink(entry, node.is_folder ? 2 : 1);
  archive_entry_set_size(entry, static_cast<la_int64_t>(node.content.size()));
  // Both formats keep seconds in 32 bits.
  archive_entry_set_mtime(
      entry, static_cast<time_t>(std::min<uint64_t>(node.time_ms / 1000, UINT32_MAX)), 0);
  check(archive_write_header(archive_.get(), entry));
}

void ArchiveWriter::write(ConstBytes bytes) {
  const la_ssize_t written = archive_write_data(archive_.get(), bytes.data(), bytes.size());
  check(written == std::ssize(bytes) ? 0 : ARCHIVE_FATAL);
}

void ArchiveWriter::finish() { check(archive_write_close(archive_.get())); }

}  // namespace omfs
