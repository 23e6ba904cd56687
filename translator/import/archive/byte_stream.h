// An archive's bytes, in order.
#pragma once

#include <memory>

#include "engine/base/file.h"
#include "engine/base/internal/bulk_buffer.h"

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

  // The next bytes, which next() still gives. Fewer only if there are no more.
  ConstBytes peek(size_t count);

  // Takes back the end of what next() has just given.
  void unread(ConstBytes tail);

  // Takes back a copy of the last bytes given, however many calls gave them.
  void put_back(Buffer bytes);

  void skip_zeros();

  // How many bytes next() has given.
  uint64_t position() const { return position_; }

 protected:
  virtual ConstBytes produce() = 0;

  // After a seek.
  void restart_at(uint64_t position);

 private:
  std::string name_;
  Buffer held_;
  ConstBytes pending_;  // in held_, or in what produce() last gave
  uint64_t position_ = 0;
};

// For a pipe, or a file that is read only once through.
class FileStream : public ByteStream {
 public:
  FileStream(UniqueFd fd, std::string name);

 protected:
  ConstBytes produce() override;

 private:
  UniqueFd fd_;
  BulkBuffer buffer_;
};

using StreamPtr = std::shared_ptr<ByteStream>;

// What the compressed data at a stream's position holds, with its checksums verified. By its end,
// `stream` is at whatever follows. It is `stream` itself if no compressed data starts there.
StreamPtr decompressed(StreamPtr stream);

}  // namespace omfs
