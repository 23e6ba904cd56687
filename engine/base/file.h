// POSIX files: ownership, and the calls that need a loop.
#pragma once

#include <sys/stat.h>

#include <optional>
#include <string>
#include <utility>

#include "engine/base/bytes.h"

namespace omfs {

class UniqueFd {
 public:
  explicit UniqueFd(int fd = -1) : fd_(fd) {}
  UniqueFd(UniqueFd&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  UniqueFd& operator=(UniqueFd&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~UniqueFd();

  int get() const { return fd_; }
  explicit operator bool() const { return fd_ >= 0; }

 private:
  int fd_;
};

// A position in a file that someone else keeps open.
struct FilePlace {
  int fd = -1;
  uint64_t offset = 0;
};

using FileStatus = struct stat;

UniqueFd open_file(const std::string& path, int flags);
UniqueFd duplicate(int fd, std::string_view name);
FileStatus status_of(int fd, std::string_view name);
std::optional<FileStatus> status_of(const std::string& path);  // follows links
bool is_same_file(const FileStatus& a, const FileStatus& b);

// Reads at the file's own position. Returns 0 only at the end.
size_t read_some(int fd, Bytes into, std::string_view name);

// Writes at `offset`, or at the file's own position without one.
void write_all(int fd, ConstBytes bytes, std::optional<uint64_t> offset, std::string_view name);

// Copies without passing through user space, and returns how much. It stops short at any trouble,
// so the caller copies the rest the ordinary way, which tells a read error from a write error.
uint64_t copy_in_kernel(FilePlace from, FilePlace to, uint64_t length);

}  // namespace omfs
