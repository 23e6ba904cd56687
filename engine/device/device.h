// Bytes at positions: a file, an NBD export, or a layer over one of those.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "engine/base/bytes.h"
#include "engine/base/file.h"
#include "engine/base/range_set.h"

namespace omfs {

enum class Access { read, write };

struct ReadRequest {
  uint64_t offset;
  Bytes into;

  Range range() const { return {offset, into.size()}; }
};

// The const methods may be called from many threads at once; the others need the device to
// themselves. Any offset and length will do.
class Device {
 public:
  explicit Device(std::string name) : name_(std::move(name)) {}
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  virtual ~Device() = default;

  // What messages call it.
  const std::string& name() const { return name_; }
  virtual uint64_t size() const = 0;

  // Fills every byte or throws: ReadError for bad or absent bytes, Error if the device is gone.
  // Requests given together may be in flight together.
  void read_many(std::span<const ReadRequest> requests) const;
  void read(uint64_t offset, Bytes into) const;
  bool try_read(uint64_t offset, Bytes into) const;

  // Reads what can be read, sector by sector if it must. Zeros the rest and returns where it is.
  std::vector<Range> read_around_errors(uint64_t offset, Bytes into) const;

  void write(uint64_t offset, ConstBytes bytes);
  void write_zeros(Range range);

  // Returns once all earlier writes would survive a power cut.
  virtual void flush() {}

  // Everything from `offset` up to the result is known to be zeros.
  virtual uint64_t next_data(uint64_t offset) const { return offset; }

  // Ranges known to be unreadable without trying them.
  virtual RangeSet gaps() const { return {}; }

  // How much of the drive lies past size(), where a rescue's map says: ddrescue does not lengthen
  // an image for an end that it cannot read.
  virtual uint64_t missing_end() const { return 0; }

  // The file that holds `range` byte for byte, if there is one.
  virtual std::optional<FilePlace> backing(Range /*range*/) const { return std::nullopt; }

 protected:
  // These see only ranges inside the device.
  virtual void do_read(std::span<const ReadRequest> requests) const = 0;
  virtual void do_write(uint64_t offset, ConstBytes bytes);
  virtual void do_write_zeros(Range range);

  bool holds(Range range) const {
    return range.start <= size() && range.length <= size() - range.start;
  }

 private:
  void require_room(Range range) const;

  std::string name_;
};

using DevicePtr = std::shared_ptr<Device>;

}  // namespace omfs
