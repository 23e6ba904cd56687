// Pieces of files, and bytes of our own, as one stream that can seek.
#pragma once

#include "engine/base/internal/bulk_buffer.h"
#include "engine/base/range_set.h"
#include "translator/import/archive/byte_stream.h"

namespace omfs {

class JoinedStream;
using JoinedPtr = std::shared_ptr<JoinedStream>;

class JoinedStream : public ByteStream {
 public:
  using ByteStream::ByteStream;

  // A whole file, which is open only while it is read, so that a set may have any number.
  static JoinedPtr of_path(const std::string& path);
  static JoinedPtr of_open_file(UniqueFd fd, const std::string& name);

  // The rest of a stream, copied to a nameless temporary file.
  static JoinedPtr spooled(ByteStream& stream);

  void append(ConstBytes bytes);
  void append(const JoinedStream& other, Range range);
  JoinedPtr slice(Range range) const;

  uint64_t size() const { return size_; }
  void seek(uint64_t position);

  // Fewer only at the end. The position stays.
  Buffer read_at(uint64_t offset, uint64_t count);

  // The file that holds the byte at `offset`, open until the next read, and how many more follow
  // there. For bytes of our own it has no descriptor.
  std::pair<FilePlace, uint64_t> place_of(uint64_t offset);

 protected:
  ConstBytes produce() override;

 private:
  struct File {
    std::string path;
    UniqueFd fd;  // unless the path opens it
  };

  struct Piece {
    uint64_t start;                    // in the stream
    std::shared_ptr<const File> file;  // or else it is in own_
    Range range;
  };

  static JoinedPtr of_file(File file, uint64_t size);
  void add(std::shared_ptr<const File> file, Range range);
  std::vector<Piece>::const_iterator piece_at(uint64_t offset) const;
  size_t read_piece(uint64_t offset, Bytes into);

  std::vector<Piece> pieces_;
  Buffer own_;
  uint64_t size_ = 0;
  std::shared_ptr<const File> open_file_;
  UniqueFd open_fd_;
  BulkBuffer buffer_;
  uint64_t produced_ = 0;
  size_t next_read_ = 256 * kKiB;
};

}  // namespace omfs
