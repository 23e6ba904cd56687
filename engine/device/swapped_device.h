#pragma once

#include "engine/device/granular_device.h"

namespace omfs {

// Reverses each group of four bytes. `from` and `to` are the same span or apart, and equally long.
void swap_words(ConstBytes from, Bytes to);
inline void swap_words(Bytes bytes) { swap_words(bytes, bytes); }

// Another device with every aligned group of four bytes reversed, as on some ReplayTV disks.
class SwappedDevice : public GranularDevice {
 public:
  explicit SwappedDevice(DevicePtr inner);

  uint64_t size() const override;
  void flush() override { inner_->flush(); }
  uint64_t next_data(uint64_t offset) const override;
  RangeSet gaps() const override;

 protected:
  void read_units(std::span<const ReadRequest> requests) const override;
  void write_units(uint64_t offset, ConstBytes bytes) override;
  void zero_units(Range range) override { inner_->write_zeros(range); }

 private:
  DevicePtr inner_;
};

}  // namespace omfs
