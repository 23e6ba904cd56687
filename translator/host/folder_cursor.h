#pragma once

#include <vector>

#include "engine/base/file.h"

namespace omfs {

// Moves through a tree of folders of any depth with one descriptor, and follows no link.
class FolderCursor {
 public:
  explicit FolderCursor(std::string root);

  int fd() const { return fd_.get(); }

  // For messages.
  std::string path_of(std::string_view name) const;

  // Nothing if the current folder has no such entry.
  std::optional<FileStatus> status(const std::string& name) const;

  // False, with errno set, if it cannot.
  bool enter(const std::string& name);
  void leave();

 private:
  struct Level {
    FileStatus status;
    size_t path_length;
  };

  UniqueFd fd_;
  std::string path_;
  std::vector<Level> above_;
};

}  // namespace omfs
