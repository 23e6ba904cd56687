// Where a file's bytes are. Safe to read from many threads.
#pragma once

#include "engine/device/device.h"
#include "engine/format/geometry.h"

namespace omfs {

class Content {
 public:
  // Bytes that follow each other on the device.
  struct Run {
    Range bytes;      // of the file
    uint64_t offset;  // on the device, or kNone if they are known to be unreadable
  };

  Content() = default;
  explicit Content(DevicePtr device) : device_(std::move(device)) {}
  static Content of_text(std::string_view text);

  // Only while it is being built, before any copy is made.
  void append(uint64_t offset, uint64_t length);

  uint64_t size() const { return size_; }
  const Device& device() const { return *device_; }

  // The run that starts at `position`, cut to `most` bytes.
  Run run_at(uint64_t position, uint64_t most) const;

  // Known without reading.
  std::vector<Range> missing() const;

  // Throws a ReadError unless every byte is read.
  void read(uint64_t position, Bytes into) const;

 private:
  struct Piece {
    uint64_t position;
    uint64_t offset;
  };

  DevicePtr device_;
  uint64_t size_ = 0;
  uint64_t first_offset_ = 0;
  std::shared_ptr<std::vector<Piece>> later_pieces_;  // most files have none
};

}  // namespace omfs
