#pragma once

#include "engine/write/staging.h"

namespace omfs {

// One file of a source, held until it is known where it goes. Bytes that lie in a file of the host
// stay there. Others are in memory, and past 16 MiB in a nameless file in $TMPDIR or /var/tmp.
// Once it is filled, many threads may read it.
class Spool : public Device {
 public:
  using Device::Device;

  uint64_t size() const override { return size_; }
  uint64_t bytes_in_memory() const { return in_memory_; }

  void append(ConstBytes bytes);
  void append_zeros(uint64_t length);
  uint64_t append_from(FilePlace source, uint64_t length);  // returns how much the source has
  void cut(uint64_t size);

  void copy_to(Staging& staging, uint32_t file) const;

  // Whether a file that it refers to was written to since.
  bool has_changed() const;

 protected:
  void do_read(std::span<const ReadRequest> requests) const override;

 private:
  struct HostFile {
    UniqueFd fd;
    FileStatus status;
  };

  // With neither bytes nor a file, it is zeros.
  struct Piece {
    Range place;
    Buffer bytes = {};
    int fd = -1;
    uint64_t offset = 0;
  };

  void add(uint64_t length, int fd = -1, uint64_t offset = 0);
  void spill(ConstBytes bytes);
  void read_piece(const Piece& piece, uint64_t skip, Bytes into) const;
  [[noreturn]] void refuse_shrunk() const;

  std::vector<Piece> pieces_;
  std::vector<HostFile> files_;
  UniqueFd overflow_;
  std::string overflow_name_;
  uint64_t overflow_size_ = 0;
  uint64_t size_ = 0;
  uint64_t in_memory_ = 0;
};

}  // namespace omfs
