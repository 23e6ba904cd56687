// Finds volumes with no help from a partition table.
#pragma once

#include "engine/base/reporter.h"
#include "engine/device/device.h"
#include "engine/format/header.h"

namespace omfs {

// The bytes that a superblock at `offset` claims. If `confirm`, only when a root block agrees.
std::optional<Range> volume_at(const DevicePtr& disk, uint64_t offset, bool confirm);

struct Sighting {
  uint64_t offset;
  SpottedHeader spotted;
};

struct Samples {
  uint32_t block_size = 0;
  std::vector<Sighting> sysblocks;  // their offsets count from the volume's start
};

// For a volume that is thought to start where `range` does: its first sysblocks. Each states its
// address, so its offset gives the block size; those that the most agree with are kept.
Samples sample_sysblocks(const Device& disk, Range range, Reporter& reporter);

// The volumes that start in `range`, in order. One whose superblock is gone is found by a sysblock
// and its mirror; its length is 0 unless that is the root block.
std::vector<Range> scan_for_volumes(const DevicePtr& disk, Range range, Reporter& reporter);

}  // namespace omfs
