#pragma once

#include "engine/device/device.h"

namespace omfs {

// One range of another device, cut to what that device holds. Nothing outside it can be reached.
class SliceDevice : public Device {
 public:
  SliceDevice(DevicePtr whole, Range range, std::string name);

  uint64_t size() const override { return range_.length; }
  void flush() override { whole_->flush(); }
  uint64_t next_data(uint64_t offset) const override;
  RangeSet gaps() const override;
  std::optional<FilePlace> backing(Range range) const override;

 protected:
  void do_read(std::span<const ReadRequest> requests) const override;
  void do_write(uint64_t offset, ConstBytes bytes) override;
  void do_write_zeros(Range range) override;

 private:
  DevicePtr whole_;
  Range range_;
};

}  // namespace omfs
