#include "translator/host/folder_cursor.h"

#include <fcntl.h>

#include "engine/base/error.h"

namespace omfs {
namespace {

constexpr int kFolderFlags = O_RDONLY | O_DIRECTORY | O_CLOEXEC;

}  // namespace

FolderCursor::FolderCursor(std::string root)
    : fd_(open_file(root, kFolderFlags)), path_(std::move(root)) {}

std::string FolderCursor::path_of(std::string_view name) const {
  return fmt::format("{}{}{}", path_, path_.ends_with('/') ? "" : "/", name);
}

std::optional<FileStatus> FolderCursor::status(const std::string& name) const {
  FileStatus status{};
  if (fstatat(fd(), name.c_str(), &status, AT_SYMLINK_NOFOLLOW) != 0) return std::nullopt;
  return status;
}

bool FolderCursor::enter(const std::string& name) {
  const FileStatus here = status_of(fd(), path_);
  UniqueFd below(openat(fd(), name.c_str(), kFolderFlags | O_NOFOLLOW));
  // Without the right to search it, there would be no way back.
  FileStatus way_back{};
  if (!below || fstatat(below.get(), "..", &way_back, 0) != 0) return false;
  above_.push_back({here, path_.size()});
  path_ = path_of(name);
  fd_ = std::move(below);
  return true;
}

void FolderCursor::leave() {
  UniqueFd above(openat(fd(), "..", kFolderFlags));
  if (!above) throw_system_error(path_, "leave");
  if (!is_same_file(status_of(above.get(), path_), above_.back().status)) {
    throw Error("{}: was moved while it was in use; try again when nothing else changes it", path_);
  }
  path_.resize(above_.back().path_length);
  above_.pop_back();
  fd_ = std::move(above);
}

}  // namespace omfs
