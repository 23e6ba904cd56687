#pragma once

#include <future>

#include "engine/device/device.h"

namespace omfs {

// Makes writes on another thread, in order, while the caller prepares the next ones. A failed write
// surfaces in a later call, at the latest in flush(). For one thread at a time.
class WriteBehindDevice : public Device {
 public:
  explicit WriteBehindDevice(DevicePtr inner);
  ~WriteBehindDevice() override;

  uint64_t size() const override { return inner_->size(); }
  void flush() override;
  std::optional<FilePlace> backing(Range range) const override;

 protected:
  void do_read(std::span<const ReadRequest> requests) const override;
  void do_write(uint64_t offset, ConstBytes bytes) override;
  void do_write_zeros(Range range) override;

 private:
  class Queue;

  DevicePtr inner_;
  std::unique_ptr<Queue> queue_;
};

}  // namespace omfs
