// A new file that gets its name only once it is complete and synced.
#pragma once

#include <csignal>
#include <thread>

#include "engine/base/file.h"

namespace omfs {

class PendingFile {
 public:
  // With `replace`, a file at `path` is replaced at commit(); a link to one is followed.
  PendingFile(std::string path, bool replace);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  ~PendingFile();

  int fd() const { return fd_.get(); }
  void commit();

 private:
  void open_named();
  void remove_on_signal();
  int link_as(const std::string& path) const;

  std::string name_;  // as the user gave it
  std::string path_;
  bool replace_;
  UniqueFd fd_;
  std::string partial_;  // its name until then, where a filesystem has no nameless files
  UniqueFd stop_watching_;
  sigset_t former_mask_{};
  std::thread watcher_;
};

// Throws "PATH: exists already", with the way out.
[[noreturn]] void refuse_existing(std::string_view path);

}  // namespace omfs
