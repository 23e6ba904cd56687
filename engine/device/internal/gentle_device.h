// Spares a failing drive.
//
// The rule: a read that fails is repeated once, sector by sector, and a sector that fails then is
// never asked for again. With one attempt by the kernel's own copy, that makes three at most.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>

#include "engine/device/internal/layer.h"

namespace omfs {

class GentleDevice : public DeviceLayer {
 public:
  // `uncached` holds the same bytes, and reads a `sector` without its neighbours.
  GentleDevice(DevicePtr inner, DevicePtr uncached, uint64_t sector)
      : DeviceLayer(std::move(inner)), uncached_(std::move(uncached)), sector_(sector) {}

  RangeSet gaps() const override;
  std::optional<FilePlace> backing(Range range) const override;

 protected:
  void do_read(std::span<const ReadRequest> requests) const override;
  void do_write(uint64_t offset, ConstBytes bytes) override;
  void do_write_zeros(Range range) override;

 private:
  struct Saved {
    uint64_t offset;
    Buffer bytes;
  };

  bool read_saved(const ReadRequest& request) const;
  bool read_by_sector(const ReadRequest& request) const;

  DevicePtr uncached_;
  uint64_t sector_;
  mutable std::atomic<bool> has_failed_ = false;
  mutable std::mutex mutex_;  // for all below
  mutable RangeSet bad_;
  mutable std::deque<Saved>
      saved_;  // the latest reads that failed in part; they may not work twice
};

// Opens an image behind one.
DevicePtr open_gently(const std::string& image, Access access);

}  // namespace omfs
