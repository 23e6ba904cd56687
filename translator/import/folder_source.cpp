#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include "engine/base/error.h"
#include "engine/base/names.h"
#include "translator/host/charset.h"
#include "translator/host/folder_cursor.h"
#include "translator/import/source.h"

namespace omfs {
namespace {

class FolderSource : public Source {
 public:
  FolderSource(const std::string& path, const SourceOptions& options, Reporter& reporter)
      : cursor_(path), target_(options.target), reporter_(reporter) {
    if (!options.charset.empty()) charset_.emplace(options.charset);
  }

  std::optional<SourceEntry> next() override {
    if (!std::exchange(started_, true)) {
      list_folder("");
      return entry_for(".", status_of(cursor_.fd(), cursor_.path_of("")));
    }
    while (!levels_.empty()) {
      if (levels_.back().names.empty()) {
        levels_.pop_back();
        if (!levels_.empty()) cursor_.leave();
        continue;
      }
      name_ = std::move(levels_.back().names.back());
      levels_.back().names.pop_back();
      const std::optional<FileStatus> status = cursor_.status(name_);
      if (!status || !target_ || !is_same_file(*status, *target_)) return visit(status);
      reporter_.report(Severity::warning,
                       fmt::format("{}: is the image being written, so it is not imported",
                                   cursor_.path_of(name_)));
    }
    return std::nullopt;
  }

  void copy_data(Staging& staging, uint32_t file) override {
    const std::string path = cursor_.path_of(name_);
    const FileStatus before = status_of(file_.get(), path);
    const auto size = static_cast<uint64_t>(before.st_size);
    staging.expect(file, size);
    const uint64_t copied = stage_file_bytes(
        staging, file, file_.get(), {0, size}, path,
        [&](uint64_t done) { reporter_.progress("importing", bytes_done_ + done, 0); });
    bytes_done_ += copied;
    const FileStatus after = status_of(file_.get(), path);
    if (copied != size || after.st_size != before.st_size ||
        after.st_mtim.tv_sec != before.st_mtim.tv_sec ||
        after.st_mtim.tv_nsec != before.st_mtim.tv_nsec) {
      reporter_.report(
          Severity::loss,
          fmt::format("{}: changed while it was read, so its copy may be a mix; import it again",
                      path));
    }
  }

 private:
  struct Level {
    std::string prefix;
    std::vector<std::string> names;  // last first
  };

  // Sorted, so that the same folder gives the same image on any filesystem.
  void list_folder(std::string prefix) {
    const int fd = openat(cursor_.fd(), ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const std::unique_ptr<DIR, int (*)(DIR*)> folder(fd < 0 ? nullptr : fdopendir(fd), closedir);
    if (!folder) throw_system_error(cursor_.path_of(""), "list");
    std::vector<std::string> names;
    while (true) {
      errno = 0;
      const dirent* item = readdir(folder.get());
      if (item == nullptr) break;
      if (is_path_step(item->d_name)) names.emplace_back(item->d_name);
    }
    if (errno != 0) throw_system_error(cursor_.path_of(""), "list");
    std::sort(names.rbegin(), names.rend());
    levels_.push_back({std::move(prefix), std::move(names)});
  }

  static SourceEntry entry_for(std::string path, const FileStatus& status) {
    SourceEntry entry;
    entry.kind = S_ISDIR(status.st_mode) ? SourceEntry::Kind::folder : SourceEntry::Kind::file;
    entry.path = std::move(path);
    entry.time_ms = to_milliseconds(status.st_mtim);
    return entry;
  }

  SourceEntry visit(const std::optional<FileStatus>& status) {
    const int status_error = errno;
    SourceEntry entry =
        entry_for(levels_.back().prefix + (charset_ ? charset_->to_utf8(name_) : name_),
                  status.value_or(FileStatus{}));
    entry.name_normalised = charset_.has_value();
    const auto unreadable = [](int error) {
      return fmt::format("it cannot be read ({})", describe_errno(error));
    };
    if (!status) {
      entry.detail = unreadable(status_error);
    } else if (S_ISREG(status->st_mode)) {
      const int fd =
          openat(cursor_.fd(), name_.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
      if (fd < 0) entry.detail = unreadable(errno);
      file_ = UniqueFd(fd);
    } else if (!S_ISDIR(status->st_mode)) {
      entry.detail = why_left_out(status->st_mode);
    } else if (cursor_.enter(name_)) {
      list_folder(entry.path + '/');
    } else {
      entry.detail = unreadable(errno);
    }
    if (!entry.detail.empty()) entry.kind = SourceEntry::Kind::other;
    return entry;
  }

  FolderCursor cursor_;
  std::optional<FileStatus> target_;
  Reporter& reporter_;
  std::optional<Charset> charset_;
  bool started_ = false;
  std::vector<Level> levels_;
  std::string name_;  // of the current entry
  UniqueFd file_;
  uint64_t bytes_done_ = 0;
};

}  // namespace

std::unique_ptr<Source> open_folder(const std::string& path, const SourceOptions& options,
                                    Reporter& reporter) {
  return std::make_unique<FolderSource>(path, options, reporter);
}

}  // namespace omfs
