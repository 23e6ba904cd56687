#pragma once

#include "engine/device/device.h"

namespace omfs {

// A regular file or a block device.
class FileDevice : public Device {
 public:
  // Opens and locks `path`. A block device that is mounted is not opened for writing.
  static std::shared_ptr<FileDevice> open(const std::string& path, Access access);

  // For a new file, `size` may be more than the file holds: it grows as it is written, and reads
  // as zeros past its end.
  FileDevice(std::string name, UniqueFd fd, uint64_t size);

  uint64_t size() const override { return size_; }
  void flush() override;
  uint64_t next_data(uint64_t offset) const override;
  std::optional<FilePlace> backing(Range range) const override;

  // Sets the length of a regular file.
  void resize(uint64_t size);

 protected:
  void do_read(std::span<const ReadRequest> requests) const override;
  void do_write(uint64_t offset, ConstBytes bytes) override;
  void do_write_zeros(Range range) override;

 private:
  void read_one(ReadRequest request) const;

  UniqueFd fd_;
  uint64_t size_;
  bool growing_ = true;
};

}  // namespace omfs
