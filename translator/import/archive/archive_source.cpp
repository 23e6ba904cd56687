#include "engine/base/error.h"
#include "translator/host/charset.h"
#include "translator/import/archive/archive_reader.h"
#include "translator/import/source.h"

namespace omfs {
namespace {

constexpr uint64_t kTarRecord = 512;
constexpr uint64_t kWorthCopyingInKernel = 256 * kKiB;

class ArchiveSource : public Source {
 public:
  ArchiveSource(const std::string& path, const SourceOptions& options, Reporter& reporter)
      : reader_(path), reporter_(reporter), entry_(reader_.next_header()) {
    if (!options.charset.empty() || reader_.family() == ARCHIVE_FORMAT_ZIP)
      charset_.emplace(options.charset.empty() ? "CP437" : options.charset);
  }

  std::optional<SourceEntry> next() override {
    if (std::exchange(started_, true) && entry_ != nullptr) {
      if (is_tar()) note_end_of_entry();
      entry_ = reader_.next_header();
    }
    if (entry_ == nullptr) {
      finish();
      return std::nullopt;
    }
    show_progress(reader_.input().position());
    return describe_entry();
  }

  void copy_data(Staging& staging, uint32_t file) override {
    if (archive_entry_is_data_encrypted(entry_) != 0) reader_.refuse("it is encrypted");
    const uint64_t stated =
        archive_entry_size_is_set(entry_) != 0
            ? static_cast<uint64_t>(std::max<la_int64_t>(archive_entry_size(entry_), 0))
            : 0;
    staging.expect(file, stated);
    const Entry& staged = staging.entries()[file];
    ConstBytes bytes;
    uint64_t offset = 0;
    while (reader_.next_block(bytes, offset)) {
      if (bytes.empty()) continue;
      // Only a tar has holes. The offsets that other readers give are not all to be trusted.
      if (is_tar() && offset < staged.size) reader_.refuse("its sparse map goes backwards");
      if (is_tar() && offset > staged.size) staging.append_zeros(file, offset - staged.size);
      staging.append(file, bytes);
      if (staged.size == bytes.size() && copy_rest_in_kernel(staging, file, stated)) return;
      show_progress(reader_.input().position());
    }
    if (staged.size >= stated) return;
    if (!is_tar()) reader_.refuse(fmt::format("it has {} of its {} bytes", staged.size, stated));
    staging.append_zeros(file, stated - staged.size);
  }

  bool links_share_late_data() const override { return reader_.family() == ARCHIVE_FORMAT_CPIO; }

 private:
  bool is_tar() const { return reader_.family() == ARCHIVE_FORMAT_TAR; }
  void show_progress(uint64_t position) {
    reporter_.progress("importing", position, reader_.input().size().value_or(0));
  }

  // In a plain tar file the rest of an entry follows its first block, which libarchive has not yet
  // counted as consumed.
  bool copy_rest_in_kernel(Staging& staging, uint32_t file, uint64_t size) {
    const FileStream* tar = reader_.seekable();
    const uint64_t first_block = staging.entries()[file].size;
    if (!is_tar() || tar == nullptr || archive_entry_sparse_count(entry_) != 0 ||
        size < first_block + kWorthCopyingInKernel)
      return false;
    const Range rest{reader_.consumed() + first_block, size - first_block};
    if (rest.end() > tar->size()) return false;
    if (stage_file_bytes(staging, file, tar->fd(), rest, reader_.name(),
                         [&](uint64_t done) { show_progress(rest.start + done); }) != rest.length) {
      reader_.refuse("it shrank while it was read");
    }
    return true;
  }

  void note_end_of_entry() {
    if (archive_read_data_skip(reader_.handle()) != ARCHIVE_OK)
      reader_.refuse(error_of(reader_.handle()));
    end_of_entries_ = round_up(reader_.consumed(), kTarRecord);
  }

  void finish() {
    if (std::exchange(finished_, true)) return;
    if (reader_.finish() < end_of_entries_ + 2 * kTarRecord && is_tar()) {
      reporter_.report(
          Severity::warning,
          fmt::format("{}: has no end marker, so it may be cut short after its last entry",
                      reader_.name()));
    }
  }

  std::string decode(const char* text) const {
    std::string path = charset_ ? charset_->to_utf8(text) : text;
    if (reader_.family() == ARCHIVE_FORMAT_ZIP) std::replace(path.begin(), path.end(), '\\', '/');
    return path;
  }

  SourceEntry describe_entry() const {
    SourceEntry entry;
    entry.path = decode(archive_entry_pathname(entry_));
    entry.name_normalised = charset_ || !(is_tar() || links_share_late_data());
    if (archive_entry_mtime_is_set(entry_) != 0)
      entry.time_ms =
          to_milliseconds({archive_entry_mtime(entry_), archive_entry_mtime_nsec(entry_)});
    const mode_t type = archive_entry_filetype(entry_);
    const char* target = archive_entry_hardlink(entry_);
    entry.has_data = archive_entry_size(entry_) > 0;
    if (type == AE_IFDIR ||
        (entry.path.ends_with('/') && !entry.has_data && archive_entry_size_is_set(entry_) != 0)) {
      entry.kind = SourceEntry::Kind::folder;
    } else if (type != AE_IFREG && type != 0) {
      entry.kind = SourceEntry::Kind::other;
      entry.detail = why_left_out(type);
    } else if (target != nullptr) {
      entry.kind = SourceEntry::Kind::hard_link;
      entry.detail = decode(target);
    }
    return entry;
  }

  ArchiveReader reader_;
  Reporter& reporter_;
  archive_entry* entry_;
  std::optional<Charset> charset_;
  bool started_ = false;
  bool finished_ = false;
  uint64_t end_of_entries_ = 0;
};

}  // namespace

std::unique_ptr<Source> open_archive(const std::string& path, const SourceOptions& options,
                                     Reporter& reporter) {
  return std::make_unique<ArchiveSource>(path, options, reporter);
}

}  // namespace omfs
