#include "translator/import/archive/byte_stream.h"

#include <fcntl.h>

namespace omfs {

ConstBytes ByteStream::next() {
  const ConstBytes bytes = pending_.empty() ? produce() : std::exchange(pending_, {});
  position_ += bytes.size();
  return bytes;
}

ConstBytes ByteStream::peek(size_t count) {
  if (pending_.empty()) pending_ = produce();
  if (pending_.size() < count) {
    Buffer all(pending_.begin(), pending_.end());
    while (all.size() < count) {
      const ConstBytes more = produce();
      if (more.empty()) break;
      all.insert(all.end(), more.begin(), more.end());
    }
    held_ = std::move(all);
    pending_ = held_;
  }
  return pending_.first(std::min(count, pending_.size()));
}

void ByteStream::unread(ConstBytes tail) {
  position_ -= tail.size();
  pending_ = tail;
}

void ByteStream::put_back(Buffer bytes) {
  position_ -= bytes.size();
  bytes.insert(bytes.end(), pending_.begin(), pending_.end());
  held_ = std::move(bytes);
  pending_ = held_;
}

void ByteStream::skip_zeros() {
  ConstBytes bytes = next();
  while (!bytes.empty() && all_zero(bytes)) bytes = next();
  unread({std::find_if(bytes.begin(), bytes.end(), [](uint8_t byte) { return byte != 0; }),
          bytes.end()});
}

void ByteStream::restart_at(uint64_t position) {
  pending_ = {};
  position_ = position;
}

FileStream::FileStream(UniqueFd fd, std::string name)
    : ByteStream(std::move(name)), fd_(std::move(fd)), buffer_(256 * kKiB) {
  // A larger pipe means fewer switches between the two programs. It works without.
  if (S_ISFIFO(status_of(fd_.get(), this->name()).st_mode))
    static_cast<void>(fcntl(fd_.get(), F_SETPIPE_SZ, kMiB));
}

ConstBytes FileStream::produce() {
  return ConstBytes(buffer_).first(read_some(fd_.get(), buffer_, name()));
}

}  // namespace omfs
