// Finds volumes with no help from a partition table.
#pragma once

#include "engine/base/reporter.h"
#include "engine/device/device.h"

namespace omfs {

// The bytes that a superblock at `offset` claims. If `confirm`, only when a root block agrees.
std::optional<Range> volume_at(const DevicePtr& disk, uint64_t offset, bool confirm);

// The volumes that start in `range`, in order. One whose superblock is gone is found by a sysblock
// and its mirror; its length is 0 unless that is the root block.
std::vector<Range> scan_for_volumes(const DevicePtr& disk, Range range, Reporter& reporter);

}  // namespace omfs
