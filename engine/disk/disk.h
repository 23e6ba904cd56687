// Where the volumes of an image are.
#pragma once

#include "engine/base/reporter.h"
#include "engine/device/device.h"
#include "engine/disk/partition_table.h"

namespace omfs {

struct Traces;

struct VolumeChoice {
  std::optional<unsigned> number;
  std::optional<uint64_t> offset;
  bool thorough = false;  // search all of the image, also for older volumes
};

struct VolumePlace {
  unsigned number = 0;  // 0 for a bare volume, or one chosen by its offset
  uint64_t offset = 0;
  DevicePtr device;  // from the volume's start up to the next volume, or the end of the image
  std::optional<uint64_t> partition_bytes;
  std::shared_ptr<const Traces> traces = {};  // what a search saw of it, and what lies over it
};

struct Disk {
  PartitionTable table;
  bool scanned = false;                 // some volume was found by searching
  std::vector<VolumePlace> volumes;     // those chosen: at least one, in order of number
  std::vector<VolumePlace> older = {};  // if thorough; each has the number of the one above it
};

Disk find_volumes(const DevicePtr& image, const VolumeChoice& choice, Reporter& reporter);

// For a change: the volume chosen, or the only one. Throws if that leaves several.
VolumePlace only_volume(const DevicePtr& image, const VolumeChoice& choice, Reporter& reporter);

// Partition `number`, whatever it holds, for writing a new volume into.
DevicePtr open_partition(const DevicePtr& image, unsigned number);

}  // namespace omfs
