#include "engine/base/file.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "engine/base/error.h"

namespace omfs {
namespace {

// After a call that failed: whether to make it again. A descriptor that we were given may be
// non-blocking, and its flags are not ours to change, so this waits until it is ready.
bool is_worth_repeating(int fd, short event) {
  if (errno != EAGAIN) return errno == EINTR;
  pollfd watched{fd, event, 0};
  return poll(&watched, 1, -1) >= 0 || errno == EINTR;
}

}  // namespace

UniqueFd::~UniqueFd() {
  if (fd_ >= 0) close(fd_);
}

UniqueFd open_file(const std::string& path, int flags) {
  UniqueFd fd(open(path.c_str(), flags | O_CLOEXEC | O_NOCTTY));
  if (!fd) throw_system_error(path, "open");
  return fd;
}

UniqueFd duplicate(int fd, std::string_view name) {
  UniqueFd copy(fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
  if (!copy) throw_system_error(name, "open");
  return copy;
}

FileStatus status_of(int fd, std::string_view name) {
  FileStatus status{};
  if (fstat(fd, &status) != 0) throw_system_error(name, "examine");
  return status;
}

std::optional<FileStatus> status_of(const std::string& path) {
  FileStatus status{};
  if (stat(path.c_str(), &status) != 0) return std::nullopt;
  return status;
}

bool is_same_file(const FileStatus& a, const FileStatus& b) {
  if (S_ISBLK(a.st_mode) && S_ISBLK(b.st_mode)) return a.st_rdev == b.st_rdev;
  return a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

size_t read_some(int fd, Bytes into, std::string_view name) {
  while (true) {
    const ssize_t count = read(fd, into.data(), into.size());
    if (count >= 0) return static_cast<size_t>(count);
    if (!is_worth_repeating(fd, POLLIN)) throw_system_error(name, "read");
  }
}

void write_all(int fd, ConstBytes bytes, std::optional<uint64_t> offset, std::string_view name) {
  for (size_t done = 0; done < bytes.size();) {
    const ConstBytes rest = bytes.subspan(done);
    const ssize_t count =
        offset ? pwrite(fd, rest.data(), rest.size(), static_cast<off_t>(*offset + done))
               : write(fd, rest.data(), rest.size());
    if (count > 0) {
      done += static_cast<size_t>(count);
    } else if (count == 0 || !is_worth_repeating(fd, POLLOUT)) {
      throw_system_error(name, "write", count == 0 ? ENOSPC : errno);
    }
  }
}

uint64_t copy_in_kernel(FilePlace from, FilePlace to, uint64_t length) {
  auto source = static_cast<off_t>(from.offset);
  auto target = static_cast<off_t>(to.offset);
  uint64_t done = 0;
  while (done < length) {
    const ssize_t count = copy_file_range(from.fd, &source, to.fd, &target, length - done, 0);
    if (count <= 0) break;
    done += static_cast<uint64_t>(count);
  }
  return done;
}

}  // namespace omfs
