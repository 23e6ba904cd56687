#include "engine/device/file_device.h"

#include <fcntl.h>
#include <unistd.h>

#include "engine/device/internal/batch_error.h"
#include "engine/device/lock.h"

namespace omfs {

std::shared_ptr<FileDevice> FileDevice::open(const std::string& path, Access access) {
  const std::optional<FileStatus> status = status_of(path);
  if (!status) throw_system_error(path, "open");
  const bool is_block_device = S_ISBLK(status->st_mode);
  if (!is_block_device && !S_ISREG(status->st_mode)) {
    throw Error("{}: is {}; give an image file, a block device or an NBD URI", path,
                S_ISDIR(status->st_mode) ? "a folder" : "a pipe, socket or character device");
  }
  const int claim = is_block_device ? O_EXCL : 0;
  UniqueFd fd(
      ::open(path.c_str(), O_CLOEXEC | (access == Access::read ? O_RDONLY : O_RDWR | claim)));
  if (!fd && errno == EBUSY) {
    throw Error("{}: is mounted or in use by another writer; unmount it first", path);
  }
  if (!fd) throw_system_error(path, access == Access::read ? "open" : "open for writing");
  lock_file(fd.get(), access, path);
  const off_t size = lseek(fd.get(), 0, SEEK_END);
  if (size < 0) throw_system_error(path, "find the size");
  auto device = std::make_shared<FileDevice>(path, std::move(fd), size);
  device->growing_ = false;
  return device;
}

FileDevice::FileDevice(std::string name, UniqueFd fd, uint64_t size)
    : Device(std::move(name)), fd_(std::move(fd)), size_(size) {}

void FileDevice::do_read(std::span<const ReadRequest> requests) const {
  std::vector<size_t> failed;
  std::string message;
  for (size_t index = 0; index < requests.size(); ++index) {
    try {
      read_one(requests[index]);
    } catch (const ReadError& error) {
      if (failed.empty()) message = error.what();
      failed.push_back(index);
    }
  }
  if (!failed.empty()) throw BatchReadError(message, std::move(failed));
}

void FileDevice::read_one(ReadRequest request) const {
  auto [offset, into] = request;
  while (!into.empty()) {
    const ssize_t count = pread(fd_.get(), into.data(), into.size(), static_cast<off_t>(offset));
    if (count > 0) {
      offset += static_cast<uint64_t>(count);
      into = into.subspan(static_cast<size_t>(count));
    } else if (count == 0) {
      if (growing_) return fill_bytes(into, 0);
      throw ReadError("{}: has shrunk to {} bytes or fewer since it was opened", name(), offset);
    } else if (errno == ENODEV || errno == ENXIO || errno == ENOTCONN || errno == ESTALE) {
      throw Error("{}: has gone away ({}); reconnect it and try again", name(),
                  describe_errno(errno));
    } else if (errno != EINTR) {
      throw ReadError("{}: cannot read at byte {}: {}", name(), offset, describe_errno(errno));
    }
  }
}

void FileDevice::do_write(uint64_t offset, ConstBytes bytes) {
  write_all(fd_.get(), bytes, offset, name());
}

void FileDevice::do_write_zeros(Range range) {
  // Where holes are not supported, or a block device wants whole sectors, zeros are written.
  if (fallocate(fd_.get(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
                static_cast<off_t>(range.start), static_cast<off_t>(range.length)) != 0) {
    Device::do_write_zeros(range);
  }
}

void FileDevice::flush() {
  if (fdatasync(fd_.get()) != 0) throw_system_error(name(), "sync");
}

uint64_t FileDevice::next_data(uint64_t offset) const {
  const off_t data = lseek(fd_.get(), static_cast<off_t>(offset), SEEK_DATA);
  if (data >= 0) return static_cast<uint64_t>(data);
  if (errno != ENXIO) return offset;
  // What a file has lost since it was opened is no hole.
  const off_t end = growing_ ? -1 : lseek(fd_.get(), 0, SEEK_END);
  return std::max(offset, std::min(size_, static_cast<uint64_t>(end)));
}

std::optional<FilePlace> FileDevice::backing(Range range) const {
  if (!holds(range)) return std::nullopt;
  return FilePlace{fd_.get(), range.start};
}

void FileDevice::resize(uint64_t size) {
  if (ftruncate(fd_.get(), static_cast<off_t>(size)) != 0) throw_system_error(name(), "resize");
  size_ = size;
}

}  // namespace omfs
