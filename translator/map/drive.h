// The drive that is being rescued, as far as its image and ddrescue's map show it.
#pragma once

#include <mutex>

#include "translator/options/reading_options.h"

namespace omfs {

// It is as long as the drive, however short the image still is. Searches pass over what is not
// rescued as over zeros.
class Drive : public Device {
 public:
  // `image` has the map applied, if there is one.
  Drive(DevicePtr image, const std::string& mapfile);

  uint64_t size() const override { return size_; }
  uint64_t next_data(uint64_t offset) const override;
  RangeSet gaps() const override { return unrescued_; }

  // Nothing without a map.
  const RangeSet& untried() const { return untried_; }
  const RangeSet& unrescued() const { return unrescued_; }

  // The bytes that `work` tries to read, whether it can or not.
  RangeSet reads_of(const std::function<void()>& work);

 protected:
  void do_read(std::span<const ReadRequest> requests) const override;

 private:
  DevicePtr image_;
  uint64_t size_;
  RangeSet untried_;
  RangeSet unrescued_;
  mutable std::mutex reads_mutex_;
  mutable std::optional<RangeSet> reads_;
};

}  // namespace omfs
