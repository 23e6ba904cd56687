#pragma once

#include "engine/device/device.h"

namespace omfs {

// The base of devices that work only in whole units. It turns any request into aligned ones.
// A subclass's size is a multiple of its unit.
class GranularDevice : public Device {
 public:
  uint64_t unit() const { return unit_; }

 protected:
  GranularDevice(std::string name, uint64_t unit) : Device(std::move(name)), unit_(unit) {}

  virtual void read_units(std::span<const ReadRequest> requests) const = 0;
  virtual void write_units(uint64_t offset, ConstBytes bytes) = 0;
  virtual void zero_units(Range range) = 0;

 private:
  void do_read(std::span<const ReadRequest> requests) const final;
  void do_write(uint64_t offset, ConstBytes bytes) final;
  void do_write_zeros(Range range) final;
  void write_within_unit(uint64_t offset, ConstBytes bytes);

  uint64_t unit_;
};

}  // namespace omfs
