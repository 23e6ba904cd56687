#include "translator/export/folder_writer.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <set>

#include "engine/base/error.h"
#include "engine/base/time.h"
#include "translator/export/copier.h"
#include "translator/host/folder_cursor.h"
#include "translator/host/pending_file.h"

namespace omfs {
namespace {

// The name is at fault, so the next one may do.
bool is_about_the_name(int error) {
  return error == EINVAL || error == EILSEQ || error == ENAMETOOLONG || error == ENOENT ||
         error == EEXIST;
}

class FolderWriter {
 public:
  FolderWriter(const Listing& listing, const FolderExport& options, Reporter& reporter)
      : listing_(listing),
        options_(options),
        reporter_(reporter),
        cursor_(options.path),
        copier_(listing, listing.totals().bytes, reporter),
        partial_(fmt::format("omfs-{}.partial", getpid())) {}

  void run() {
    check_way(0);
    write_members(0);
    if (syncfs(cursor_.fd()) != 0) throw_system_error(options_.path, "sync");
  }

 private:
  void check_way(uint32_t folder) {
    for (const uint32_t item : listing_.members(folder)) {
      const Node& node = listing_.node(item);
      const std::optional<FileStatus> old = cursor_.status(node.name);
      if (!old) continue;
      const std::string path = cursor_.path_of(node.name);
      if (S_ISDIR(old->st_mode)) {
        if (!node.is_folder)
          throw Error(
              "{}: is a folder, where the image has a file; move it away, or export elsewhere",
              path);
        if (!cursor_.enter(node.name)) throw_system_error(path, "open");
        check_way(item);
        cursor_.leave();
      } else if (options_.image && is_same_file(*old, *options_.image)) {
        throw Error("{}: is the image itself, and would be replaced; export elsewhere", path);
      } else if (!options_.force) {
        refuse_existing(path);
      }
    }
  }

  void write_members(uint32_t folder) {
    // Where case is ignored, two of our names are one, and the second must not replace the first.
    std::set<ino_t> written;
    for (const uint32_t item : listing_.members(folder)) {
      const Node& node = listing_.node(item);
      const std::optional<FileStatus> old = cursor_.status(node.name);
      const bool is_ours =
          old && !S_ISDIR(old->st_mode) && (!options_.force || written.contains(old->st_ino));
      if (is_ours || (old && S_ISDIR(old->st_mode) && !node.is_folder)) {
        leave_out(item, EEXIST);
      } else if (node.is_folder) {
        write_subfolder(item, old);
      } else {
        write_file(item, old.has_value());
        const std::optional<FileStatus> made =
            options_.force ? cursor_.status(node.name) : std::nullopt;
        if (made) written.insert(made->st_ino);
      }
    }
  }

  void leave_out(uint32_t item, int error) {
    const std::string path = cursor_.path_of(listing_.node(item).name);
    if (!is_about_the_name(error)) throw_system_error(path, "create", error);
    reporter_.report(Severity::loss,
                     fmt::format("{}: is left out, because this filesystem will not take the name "
                                 "({}); export to a tar or a FAT image instead",
                                 path, describe_errno(error)));
  }

  void write_subfolder(uint32_t item, const std::optional<FileStatus>& old) {
    const std::string& name = listing_.node(item).name;
    const bool merges = old && S_ISDIR(old->st_mode);
    if (old && !merges && unlinkat(cursor_.fd(), name.c_str(), 0) != 0)
      throw_system_error(cursor_.path_of(name), "replace");
    if (!merges && mkdirat(cursor_.fd(), name.c_str(), 0700) != 0) return leave_out(item, errno);
    if (!cursor_.enter(name)) throw_system_error(cursor_.path_of(name), "open");
    write_members(item);
    const UniqueFd folder = duplicate(cursor_.fd(), name);
    cursor_.leave();
    if (!merges) set_attributes(folder.get(), item);
  }

  // Under another name until it is whole, so that no half file passes for one.
  void write_file(uint32_t item, bool replaces) {
    const std::string& name = listing_.node(item).name;
    const UniqueFd file(
        openat(cursor_.fd(), partial_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600));
    if (!file) throw_system_error(cursor_.path_of(name), "create");
    try {
      FileSink sink(file.get(), cursor_.path_of(name));
      copier_.copy_file(item, sink);
      set_attributes(file.get(), item);
    } catch (...) {
      unlinkat(cursor_.fd(), partial_.c_str(), 0);
      throw;
    }
    const auto move = [&](unsigned flags) {
      return renameat2(cursor_.fd(), partial_.c_str(), cursor_.fd(), name.c_str(), flags) == 0;
    };
    // Not every filesystem can refuse to replace.
    if (move(replaces ? 0 : RENAME_NOREPLACE) || (errno == EINVAL && move(0))) return;
    const int error = errno;
    unlinkat(cursor_.fd(), partial_.c_str(), 0);
    leave_out(item, error);
  }

  void set_attributes(int fd, uint32_t item) {
    const Node& node = listing_.node(item);
    const Ownership& ownership = options_.ownership;
    const std::array<timespec, 2> times{to_timespec(node.time_ms), to_timespec(node.time_ms)};
    const bool owned =
        !(ownership.uid || ownership.gid) ||
        fchown(fd, ownership.uid.value_or(UINT32_MAX), ownership.gid.value_or(UINT32_MAX)) == 0;
    const bool dated = futimens(fd, times.data()) == 0;
    if ((fchmod(fd, ownership.mode(node.is_folder)) == 0 && owned && dated) ||
        std::exchange(warned_, true))
      return;
    reporter_.report(
        Severity::warning,
        fmt::format("{}: its owner, mode or time cannot be set ({}); this is said only once",
                    cursor_.path_of(node.name), describe_errno(errno)));
  }

  const Listing& listing_;
  const FolderExport& options_;
  Reporter& reporter_;
  FolderCursor cursor_;
  Copier copier_;
  std::string partial_;
  bool warned_ = false;
};

}  // namespace

void write_folder(const Listing& listing, const FolderExport& options, Reporter& reporter) {
  std::error_code error;
  std::filesystem::create_directories(options.path, error);
  if (error) throw_system_error(options.path, "create", error.value());
  FolderWriter(listing, options, reporter).run();
}

}  // namespace omfs
