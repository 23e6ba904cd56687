#include "translator/import/archive/archive_reader.h"
#include "translator/import/archive/identify.h"
#include "translator/import/archive/plain_tar.h"
#include "translator/import/archive/tar_headers.h"

namespace omfs {
namespace {

constexpr uint64_t kWorthCopyingInKernel = 256 * kKiB;
constexpr uint64_t kUsualTarBlock = 20 * kTarRecord;

// Leaving libarchive and coming back costs as much as a few entries.
constexpr int kPlainRunWorthLeaving = 8;

class TarReader : public ArchiveReader {
 public:
  TarReader(ArchiveContext& context, StreamPtr stream)
      : ArchiveReader(context, std::move(stream), {archive_read_support_format_tar, false}),
        continued_(tar_volume_start(feed_.stream().peek(kIdentifyingBytes)).continued) {}

  std::optional<SourceEntry> next() override {
    if (!plain_ && plain_run_ < kPlainRunWorthLeaving) return ArchiveReader::next();
    if (!plain_) leave_libarchive();
    plain_ = take_plain_tar_entry(feed_.stream(), spare_);
    if (plain_) return describe_plain();
    plain_run_ = 0;
    end_of_entries_ = 0;
    resume_as(ARCHIVE_FORMAT_TAR);
    return ArchiveReader::next();
  }

  void copy_data(Staging& staging, uint32_t file) override {
    if (plain_) {
      staging.expect(file, plain_->data.size());
      return staging.append(file, plain_->data);
    }
    const uint64_t stated = stated_size();
    staging.expect(file, stated);
    const Entry& staged = staging.entries()[file];
    ConstBytes bytes;
    uint64_t offset = 0;
    while (next_block(bytes, offset)) {
      if (bytes.empty()) continue;
      if (offset < staged.size) damaged("its sparse map goes backwards");
      if (offset > staged.size) staging.append_zeros(file, offset - staged.size);
      staging.append(file, bytes);
      if (staged.size == bytes.size() && copy_rest_in_kernel(staging, file, stated)) return;
      show_progress();
    }
    if (staged.size > stated) damaged("its sparse map goes past its size");
    if (staged.size < stated) staging.append_zeros(file, stated - staged.size);
  }

 protected:
  bool read_header() override {
    if (entry_ != nullptr) {
      if (archive_read_data_skip(feed_.handle()) != ARCHIVE_OK) fail();
      end_of_entries_ = feed_.consumed();
    }
    try {
      return ArchiveReader::read_header();
    } catch (const CutShort&) {
      // No entry is harmed by a cut inside the end marker.
      feed_.rethrow();
      const Buffer rest = feed_.recall(end_of_entries_, kTarRecord);
      if (rest.empty() || !all_zero(rest)) throw;
      return false;
    }
  }

  void amend(SourceEntry& entry) override {
    plain_run_ = looks_plain() ? plain_run_ + 1 : 0;
    // Only the 'M' of `tar -M` has no type.
    const bool is_typeless =
        archive_entry_filetype(entry_) == 0 && entry.kind == SourceEntry::Kind::file;
    if (!continued_ && !is_typeless) return;
    if (continued_) entry.path = decode(continued_->c_str());
    continued_.reset();
    entry.kind = SourceEntry::Kind::other;
    entry.detail = fmt::format(
        "only a fragment of it is in {}, which is one volume of several; give the first volume",
        context_.name);
  }

  void finish() override {
    const bool is_marked = feed_.consumed() >= end_of_entries_ + 2 * kTarRecord;
    const bool is_begun = feed_.consumed() > end_of_entries_;
    feed_.give_back();
    if (is_marked) return doubt_the_end();
    if (!is_begun && !context_.next_volume.empty())
      refuse_missing_volume(context_.name, context_.next_volume);
    if (is_begun && starts_as_tar(feed_.stream().peek(kTarRecord))) {
      return report(Severity::loss,
                    fmt::format("has zeros in place of the header after '{}', so a folder, link or "
                                "empty file may be lost; get another copy if you miss one",
                                path_));
    }
    report(Severity::warning,
           "has no end marker, so it may be cut short after its last entry, or be one volume of "
           "several");
  }

  // `tar -M` ends a volume at a whole KiB, and leaves no other mark.
  void explain_damage() const override {
    if (is_later_volume_) refuse_later_volume(context_.name, "");
    if (feed_.starved() && feed_.seekable() != nullptr && feed_.stream().position() % kKiB == 0 &&
        !path_.empty()) {
      throw CutShort(
          "{}: is cut short at or after '{}', or is one volume of several; get a whole copy, or "
          "give the volumes names that count up, as x1.tar and x2.tar do",
          context_.name, path_);
    }
  }

 private:
  // Zeros that have replaced whole entries look like an end and another tar. Most tars are padded
  // to a block, but not all, so this cannot be called damage.
  void doubt_the_end() {
    ByteStream& stream = feed_.stream();
    stream.skip_zeros();
    if ((stream.position() - start_) % kUsualTarBlock == 0 ||
        !starts_as_tar(stream.peek(kTarRecord)))
      return;
    report(Severity::warning,
           fmt::format("has an end marker after '{}', and then more entries; unless it is two tars "
                       "joined, zeros have replaced files there, so get another copy",
                       path_));
  }

  // Once libarchive has seen pax, that changes how it reads later hard links, so it must go on.
  bool looks_plain() const {
    return feed_.consumed() == end_of_entries_ + kTarRecord && stated_size() <= kLargestPlainFile &&
           archive_format(feed_.handle()) != ARCHIVE_FORMAT_TAR_PAX_INTERCHANGE;
  }

  void leave_libarchive() {
    if (archive_read_data_skip(feed_.handle()) != ARCHIVE_OK) fail();
    feed_.give_back();
    if (feed_.stream().position() != feed_.position())
      throw std::logic_error("libarchive has read further ahead than is remembered");
  }

  SourceEntry describe_plain() {
    SourceEntry entry;
    entry.kind = plain_->is_folder ? SourceEntry::Kind::folder : SourceEntry::Kind::file;
    entry.path = decode(plain_->path.c_str());
    entry.time_ms = plain_->seconds * 1000;
    entry.has_data = !plain_->data.empty();
    entry.name_normalised = normalises_names();
    path_ = entry.path;
    show_progress();
    return entry;
  }

  // In a plain tar file the rest of an entry follows its first block, which libarchive has not yet
  // counted as consumed.
  bool copy_rest_in_kernel(Staging& staging, uint32_t file, uint64_t size) {
    JoinedStream* tar = feed_.seekable();
    const uint64_t first_block = staging.entries()[file].size;
    if (tar == nullptr || archive_entry_sparse_count(entry_) != 0 ||
        size < first_block + kWorthCopyingInKernel)
      return false;
    const Range rest{feed_.position() + first_block, size - first_block};
    if (rest.end() > tar->size()) return false;
    for (uint64_t at = rest.start; at < rest.end();) {
      const auto [place, available] = tar->place_of(at);
      const uint64_t length = std::min(available, rest.end() - at);
      if (stage_file_bytes(staging, file, place.fd, {place.offset, length}, context_.name,
                           [&](uint64_t done) { show_progress(at + done); }) != length)
        damaged("it shrank while it was read");
      at += length;
    }
    return true;
  }

  std::optional<std::string> continued_;  // the file that the first entry is only the end of
  bool is_later_volume_ = continued_.has_value();
  uint64_t start_ = feed_.stream().position();
  uint64_t end_of_entries_ = 0;
  int plain_run_ = 0;                   // of libarchive's last entries
  std::optional<PlainTarEntry> plain_;  // the current entry, unless libarchive has read it
  Buffer spare_;
};

}  // namespace

std::unique_ptr<Source> read_tar(ArchiveContext& context, StreamPtr stream) {
  return std::make_unique<TarReader>(context, std::move(stream));
}

}  // namespace omfs
