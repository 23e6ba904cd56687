#include "translator/import/archive/byte_stream.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>

#include "engine/base/error.h"

namespace omfs {
namespace {

constexpr size_t kLargestRead = 256 * kKiB;
constexpr size_t kReadAfterSeek = 4 * kKiB;  // what follows a header may be skipped again

}  // namespace

ConstBytes ByteStream::next() {
  const ConstBytes bytes = std::exchange(replay_, false) ? ConstBytes(peeked_) : produce();
  position_ += bytes.size();
  return bytes;
}

ConstBytes ByteStream::peek(size_t count) {
  while (peeked_.size() < count) {
    const ConstBytes more = produce();
    if (more.empty()) break;
    peeked_.insert(peeked_.end(), more.begin(), more.end());
  }
  replay_ = !peeked_.empty();
  return ConstBytes(peeked_).first(std::min(count, peeked_.size()));
}

void ByteStream::restart_at(uint64_t position) {
  replay_ = false;
  position_ = position;
}

FileStream::FileStream(UniqueFd fd, std::string name)
    : ByteStream(std::move(name)),
      fd_(std::move(fd)),
      buffer_(kLargestRead),
      next_read_(kLargestRead) {
  const FileStatus status = status_of(fd_.get(), this->name());
  if (S_ISREG(status.st_mode) && lseek(fd_.get(), 0, SEEK_CUR) == 0) size_ = status.st_size;
  // A larger pipe means fewer switches between the two programs. It works without.
  if (S_ISFIFO(status.st_mode)) static_cast<void>(fcntl(fd_.get(), F_SETPIPE_SZ, kMiB));
}

ConstBytes FileStream::produce() {
  const Bytes room =
      Bytes(buffer_).first(std::exchange(next_read_, std::min(2 * next_read_, kLargestRead)));
  return room.first(read_some(fd_.get(), room, name()));
}

void FileStream::seek(uint64_t position) {
  if (lseek(fd_.get(), static_cast<off_t>(position), SEEK_SET) < 0)
    throw_system_error(name(), "seek");
  restart_at(position);
  next_read_ = kReadAfterSeek;
}

std::shared_ptr<FileStream> spooled(ByteStream& stream) {
  std::string path = std::filesystem::temp_directory_path() / "omfs-XXXXXX";
  UniqueFd fd(mkostemp(path.data(), O_CLOEXEC));
  if (!fd) throw_system_error(path, "create");
  unlink(path.c_str());
  uint64_t size = 0;
  for (ConstBytes bytes = stream.next(); !bytes.empty(); bytes = stream.next()) {
    write_all(fd.get(), bytes, size, path);
    size += bytes.size();
  }
  return std::make_shared<FileStream>(std::move(fd), stream.name());
}

}  // namespace omfs
