#include "translator/import/archive/archive_reader.h"

#include <fcntl.h>
#include <unistd.h>

#include "engine/base/error.h"
#include "engine/base/range_set.h"
#include "engine/disk/partition_table.h"
#include "engine/format/superblock.h"

namespace omfs {
namespace {

constexpr size_t kIsoMagicAt = 32769;
constexpr size_t kPeek = kIsoMagicAt + 5;
constexpr std::string_view kWhatIsRead =
    "give a tar, zip, 7z, cpio, ISO 9660 or rar archive, or a folder";

std::shared_ptr<FileStream> open_input(const std::string& path) {
  if (path != "-") return std::make_shared<FileStream>(open_file(path, O_RDONLY), path);
  if (isatty(STDIN_FILENO) == 1)
    throw Error("standard input: is a terminal; pipe an archive into it, or name a file");
  return std::make_shared<FileStream>(duplicate(STDIN_FILENO, "standard input"), "standard input");
}

// Tar and cpio names are bytes, which libarchive leaves alone only in the C locale.
bool keeps_names_as_bytes(ConstBytes start) {
  const bool other = has_text_at(start, 0, "PK\x03\x04") || has_text_at(start, 0, "7z\xBC\xAF") ||
                     has_text_at(start, 0, "Rar!\x1A") || has_text_at(start, 0, "MZ") ||
                     has_text_at(start, 0, "PK00") || has_text_at(start, 0, "PK\x07\x08") ||
                     has_text_at(start, 0,
                                 "\x7F"
                                 "ELF");
  return starts_as_tar(start) || !(other || has_text_at(start, kIsoMagicAt, "CD001"));
}

}  // namespace

ArchiveReader::ArchiveReader(const std::string& path)
    : input_(open_input(path)),
      stream_(decompressed(input_)),
      archive_(archive_read_new(), archive_read_free) {
  const ConstBytes start = stream_->peek(kPeek);
  refuse_non_archive(start);
  recodes_names_ = !keeps_names_as_bytes(start);
  // A tar that holds an ISO image or ends in a zip must not be taken for that.
  if (recodes_names_ || !starts_as_tar(start)) archive_read_support_format_zip(handle());
  if (recodes_names_) {
    archive_read_support_format_7zip(handle());
    archive_read_support_format_iso9660(handle());
    archive_read_support_format_rar(handle());
    archive_read_support_format_rar5(handle());
  }
  archive_read_support_format_cpio(handle());
  archive_read_support_format_tar(handle());
  archive_read_set_format_option(handle(), "tar", "read_concatenated_archives", "1");
  archive_read_set_format_option(handle(), "zip", "mac-ext", nullptr);
  if (StoredChecksum::applies_to(start)) {
    recent_.emplace();
  } else if (stream_ == input_ && input_->size()) {
    seekable_ = input_;
  } else if (has_text_at(start, 0, "7z\xBC\xAF")) {
    stream_ = seekable_ = spooled(*stream_);
  }
  set_callbacks();
  const int result = archive_read_open1(handle());
  guard_.rethrow();
  if (result != ARCHIVE_OK)
    throw Error("{}: is not an archive that can be read ({}); {}", name(), error_of(handle()),
                kWhatIsRead);
}

void ArchiveReader::refuse_non_archive(ConstBytes start) const {
  if (start.empty()) throw Error("{}: is empty, so it is not an archive; {}", name(), kWhatIsRead);
  if (start.size() < kSectorSize || starts_as_tar(start) ||
      has_text_at(start, kIsoMagicAt, "CD001"))
    return;
  const ConstBytes sector = start.first(kSectorSize);
  if (superblock_order(sector) || decode_partition_table(sector).kind == TableKind::karma) {
    throw Error(
        "{}: is an OMFS image, not an archive; the image comes last: omfs-import SOURCE... IMAGE",
        name());
  }
  // A tar with no entries is a few records of zeros, and libarchive takes any zeros for one.
  if (all_zero(sector) && start.size() == kPeek && all_zero(start))
    throw Error("{}: starts with zeros, so it is not an archive; {}", name(), kWhatIsRead);
}

ConstBytes ArchiveReader::next_bytes() {
  const ConstBytes bytes = stream_->next();
  if (!recent_) return bytes;
  constexpr ptrdiff_t kLongestHeaders = 128 * kKiB;
  recent_->erase(recent_->begin(),
                 recent_->end() - std::min(std::ssize(*recent_), kLongestHeaders));
  recent_->insert(recent_->end(), bytes.begin(), bytes.end());
  return bytes;
}

void ArchiveReader::find_checksum(archive_entry* entry) {
  checksum_.reset();
  if (!recent_ || archive_entry_size(entry) <= 0) return;
  const Range headers =
      range_between(static_cast<uint64_t>(archive_read_header_position(handle())), consumed());
  const uint64_t first_kept = stream_->position() - recent_->size();
  if (headers.start >= first_kept)
    checksum_ = StoredChecksum::find(
        ConstBytes(*recent_).subspan(headers.start - first_kept, headers.length));
}

void ArchiveReader::set_callbacks() {
  archive_read_set_callback_data(handle(), this);
  archive_read_set_read_callback(
      handle(), [](archive* /*handle*/, void* self, const void** data) -> la_ssize_t {
        auto& reader = *static_cast<ArchiveReader*>(self);
        return reader.guard_.run([&] {
          const ConstBytes bytes = reader.next_bytes();
          *data = bytes.data();
          return bytes.size();
        });
      });
  if (!seekable_) return;
  // A skip stops at the end of the file, so that libarchive notices when that comes too early.
  archive_read_set_skip_callback(
      handle(), [](archive* /*handle*/, void* self, la_int64_t request) -> la_int64_t {
        auto& reader = *static_cast<ArchiveReader*>(self);
        return reader.guard_.run([&] {
          FileStream& file = *reader.seekable_;
          const uint64_t length =
              std::min(static_cast<uint64_t>(request),
                       range_between(file.position(), file.size().value_or(0)).length);
          file.seek(file.position() + length);
          return length;
        });
      });
  archive_read_set_seek_callback(
      handle(), [](archive* /*handle*/, void* self, la_int64_t offset, int whence) -> la_int64_t {
        auto& reader = *static_cast<ArchiveReader*>(self);
        FileStream& file = *reader.seekable_;
        const uint64_t target = (whence == SEEK_SET   ? 0
                                 : whence == SEEK_CUR ? file.position()
                                                      : file.size().value_or(0)) +
                                static_cast<uint64_t>(offset);
        if (target > INT64_MAX) return ARCHIVE_FATAL;
        return reader.guard_.run([&] { return file.seek(target), target; });
      });
}

void ArchiveReader::refuse(std::string_view cause) const {
  guard_.rethrow();
  if (archive_read_has_encrypted_entries(handle()) > 0) {
    throw Error("{}: is encrypted{}; unpack it with its password, and import the folder", name(),
                current_.empty() ? "" : fmt::format(", at '{}'", current_));
  }
  throw Error(
      "{}: is damaged or cut short{} ({}); get a whole copy, or unpack what is left and import "
      "that folder",
      name(), current_.empty() ? "" : fmt::format(" at or after '{}'", current_), cause);
}

archive_entry* ArchiveReader::next_header() {
  std::optional<Utf8Locale> locale;
  if (recodes_names_ || family() == ARCHIVE_FORMAT_ZIP) locale.emplace();
  archive_entry* entry = nullptr;
  const int result = archive_read_next_header(handle(), &entry);
  guard_.rethrow();
  if (result == ARCHIVE_EOF) return nullptr;
  // A name that cannot be recoded keeps its bytes, which is what we want.
  const bool harmless =
      result == ARCHIVE_OK ||
      (result == ARCHIVE_WARN && error_of(handle()).find("converted") != std::string::npos);
  if (!harmless) refuse(error_of(handle()));
  const char* path = archive_entry_pathname(entry);
  if (path == nullptr) path = archive_entry_pathname_utf8(entry);
  if (path == nullptr) refuse("the next name is not in the encoding that it states");
  current_ = path;
  archive_entry_copy_pathname(entry, current_.c_str());
  find_checksum(entry);
  return entry;
}

bool ArchiveReader::next_block(ConstBytes& bytes, uint64_t& offset) {
  const void* data = nullptr;
  size_t length = 0;
  la_int64_t position = 0;
  const int result = archive_read_data_block(handle(), &data, &length, &position);
  if (result != ARCHIVE_OK && result != ARCHIVE_EOF) refuse(error_of(handle()));
  bytes = {static_cast<const uint8_t*>(data), length};
  offset = static_cast<uint64_t>(position);
  if (checksum_) checksum_->add(bytes);
  const bool more = result == ARCHIVE_OK || length != 0;
  if (!more && checksum_ && !checksum_->matches()) refuse("its CRC does not match");
  return more;
}

uint64_t ArchiveReader::finish() {
  if (seekable_) return seekable_->size().value_or(0);
  while (!stream_->next().empty()) continue;
  return stream_->position();
}

}  // namespace omfs
