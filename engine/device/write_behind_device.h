#pragma once

#include <future>

#include "engine/device/device.h"

namespace omfs {

// Makes small writes on another thread, in order, while the caller prepares the next ones. A failed
// write surfaces in a later call, at the latest in flush(). For one thread at a time.
class WriteBehindDevice : public Device {
 public:
  explicit WriteBehindDevice(DevicePtr inner) : Device(inner->name()), inner_(std::move(inner)) {}

  uint64_t size() const override { return inner_->size(); }
  void flush() override;
  std::optional<FilePlace> backing(Range range) const override;

 protected:
  void do_read(std::span<const ReadRequest> requests) const override;
  void do_write(uint64_t offset, ConstBytes bytes) override;
  void do_write_zeros(Range range) override;

 private:
  struct Batch {
    Buffer bytes;
    std::vector<Range> places;
  };

  void write_out(Batch& batch) const;
  void drain() const;

  DevicePtr inner_;
  mutable Batch filling_;
  Batch leaving_;
  mutable std::future<void> writer_;  // last, so that it is waited for before the batches go
};

}  // namespace omfs
