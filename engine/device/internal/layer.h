#pragma once

#include "engine/device/device.h"

namespace omfs {

// The base of devices that stand in front of another and change only some of what it does.
class DeviceLayer : public Device {
 public:
  explicit DeviceLayer(DevicePtr inner) : Device(inner->name()), inner_(std::move(inner)) {}

  uint64_t size() const override { return inner_->size(); }
  void flush() override { inner_->flush(); }
  uint64_t next_data(uint64_t offset) const override { return inner_->next_data(offset); }
  RangeSet gaps() const override { return inner_->gaps(); }
  uint64_t missing_end() const override { return inner_->missing_end(); }
  std::optional<FilePlace> backing(Range range) const override { return inner_->backing(range); }

 protected:
  void do_read(std::span<const ReadRequest> requests) const override {
    inner_->read_many(requests);
  }
  void do_write(uint64_t offset, ConstBytes bytes) override { inner_->write(offset, bytes); }
  void do_write_zeros(Range range) override { inner_->write_zeros(range); }

  Device& inner() const { return *inner_; }

 private:
  DevicePtr inner_;
};

// Reads them all, and returns the indexes of those that may not be filled.
std::vector<size_t> read_what_can_be(const Device& device, std::span<const ReadRequest> requests);

// Throws a BatchReadError, unless none failed.
void throw_if_failed(const Device& device, std::span<const ReadRequest> requests,
                     std::vector<size_t> failed);

}  // namespace omfs
