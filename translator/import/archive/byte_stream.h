// An archive's bytes, with any compression undone and its checksums verified.
#pragma once

#include <memory>

#include "engine/base/file.h"

namespace omfs {

class ByteStream {
 public:
  explicit ByteStream(std::string name) : name_(std::move(name)) {}
  ByteStream(const ByteStream&) = delete;
  ByteStream& operator=(const ByteStream&) = delete;
  virtual ~ByteStream() = default;

  const std::string& name() const { return name_; }

  // The next bytes, valid until the next call. Empty only at the end.
  ConstBytes next();

  // The first bytes, which next() still gives. Fewer only if there are no more.
  ConstBytes peek(size_t count);

  // How many bytes next() has given.
  uint64_t position() const { return position_; }

 protected:
  virtual ConstBytes produce() = 0;

  // After a seek.
  void restart_at(uint64_t position);

 private:
  std::string name_;
  Buffer peeked_;
  bool replay_ = false;
  uint64_t position_ = 0;
};

class FileStream : public ByteStream {
 public:
  FileStream(UniqueFd fd, std::string name);

  // Only a regular file, read from its start, has a size and can seek.
  std::optional<uint64_t> size() const { return size_; }
  int fd() const { return fd_.get(); }
  void seek(uint64_t position);

 protected:
  ConstBytes produce() override;

 private:
  UniqueFd fd_;
  std::optional<uint64_t> size_;
  Buffer buffer_;
  size_t next_read_;
};

using StreamPtr = std::shared_ptr<ByteStream>;

// A tar begins with a name, which may look like any other format's magic, so this is asked first.
inline bool starts_as_tar(ConstBytes start) { return has_text_at(start, 257, "ustar"); }

// `stream` itself if it is not compressed.
StreamPtr decompressed(StreamPtr stream);

// Copies a stream to a nameless temporary file, for a format that must seek.
std::shared_ptr<FileStream> spooled(ByteStream& stream);

}  // namespace omfs
