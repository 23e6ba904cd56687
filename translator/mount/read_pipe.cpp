#include "translator/mount/read_pipe.h"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <array>

namespace omfs {

bool ReadPipe::make_empty_room(size_t length) {
  int left_over = 0;
  if (!outlet_ || ioctl(outlet_.get(), FIONREAD, &left_over) != 0 || left_over != 0) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC | O_NONBLOCK) != 0) return false;
    outlet_ = UniqueFd(ends[0]);
    inlet_ = UniqueFd(ends[1]);
    room_ = 0;
  }
  // The bytes need not start at the start of a page.
  const size_t wanted = length + static_cast<size_t>(getpagesize());
  if (room_ < wanted && fcntl(inlet_.get(), F_SETPIPE_SZ, static_cast<int>(wanted)) > 0)
    room_ = wanted;
  return room_ >= wanted;
}

bool ReadPipe::fill(FilePlace from, size_t length) {
  if (!make_empty_room(length)) return false;
  for (auto offset = static_cast<off_t>(from.offset); length != 0;) {
    const ssize_t count = splice(from.fd, &offset, inlet_.get(), nullptr, length, 0);
    if (count <= 0) return false;
    length -= static_cast<size_t>(count);
  }
  return true;
}

}  // namespace omfs
