#include "translator/host/sink.h"

#include <unistd.h>

#include "engine/base/error.h"

namespace omfs {

void Sink::write_zeros(uint64_t length) {
  const Buffer zeros(std::min(length, 256 * kKiB));
  for (uint64_t done = 0; done < length; done += zeros.size())
    write(ConstBytes(zeros).first(std::min(zeros.size(), length - done)));
}

void FileSink::write(ConstBytes bytes) {
  write_all(fd_, bytes, size_, name_);
  size_ += bytes.size();
}

void FileSink::write_zeros(uint64_t length) {
  if (ftruncate(fd_, static_cast<off_t>(size_ + length)) == 0) {
    size_ += length;
  } else {
    // Some filesystems cannot grow a file that way. If the cause is another, this meets it too.
    Sink::write_zeros(length);
  }
}

uint64_t FileSink::copy_from(FilePlace source, uint64_t length) {
  const uint64_t copied = copy_in_kernel(source, {fd_, size_}, length);
  size_ += copied;
  return copied;
}

}  // namespace omfs
