// Where exported bytes go, in order.
#pragma once

#include "engine/base/file.h"

namespace omfs {

class Sink {
 public:
  virtual ~Sink() = default;

  virtual void write(ConstBytes bytes) = 0;
  virtual void write_zeros(uint64_t length);

  // Takes what the kernel can copy by itself, and returns how much that was.
  virtual uint64_t copy_from(FilePlace /*source*/, uint64_t /*length*/) { return 0; }
};

// A pipe, a device or anything else that is written at its own position. The caller keeps it open.
class StreamSink : public Sink {
 public:
  StreamSink(int fd, std::string name) : fd_(fd), name_(std::move(name)) {}

  void write(ConstBytes bytes) override { write_all(fd_, bytes, std::nullopt, name_); }

 private:
  int fd_;
  std::string name_;
};

// An empty regular file, in which zeros become holes. The caller keeps it open.
class FileSink : public Sink {
 public:
  FileSink(int fd, std::string name) : fd_(fd), name_(std::move(name)) {}

  void write(ConstBytes bytes) override;
  void write_zeros(uint64_t length) override;
  uint64_t copy_from(FilePlace source, uint64_t length) override;

 private:
  int fd_;
  std::string name_;
  uint64_t size_ = 0;
};

}  // namespace omfs
