// What happens to a drive in twenty years.
#pragma once

#include "engine/device/internal/layer.h"
#include "tests/support/used_disk.h"

namespace omfs::test {

// Fails every read that touches `bad`, and counts them for each sector.
class FailingDevice : public DeviceLayer {
 public:
  FailingDevice(DevicePtr inner, RangeSet bad)
      : DeviceLayer(std::move(inner)), bad_(std::move(bad)) {}

  int most_reads_of_a_bad_sector() const;

 protected:
  void do_read(std::span<const ReadRequest> requests) const override;

 private:
  RangeSet bad_;
  mutable std::map<uint64_t, int> reads_;
};

struct Harm {
  RangeSet zeroed;  // with no map to say so
  RangeSet bad;
  std::string story;     // for whoever looks into a trial
  RangeSet unexplained;  // under a later format, whose own first sectors are gone as well
};

// `kind` is an index of kHarms.
Harm do_harm(UsedDisk& disk, size_t kind, Random& random);

}  // namespace omfs::test
