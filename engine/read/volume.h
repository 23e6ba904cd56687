// An open volume: its bytes in plain order, and its geometry.
#pragma once

#include "engine/disk/disk.h"
#include "engine/format/header.h"
#include "engine/read/finding.h"

namespace omfs {

struct Volume {
  DevicePtr device;  // already unswapped; shorter than the volume if the image is cut short
  ByteOrder order = ByteOrder::plain;
  Geometry geometry;
  std::vector<Finding> findings;  // about the superblock and the root block
  std::shared_ptr<const Traces> traces = {};
  bool bitmap_is_lost = false;  // its place is known, but holds something else
};

// With `recover`, the geometry is worked out from the inodes if the volume no longer states it.
Volume open_volume(const VolumePlace& place, bool recover, Reporter& reporter);

// The volume's bytes as the codecs want them.
DevicePtr in_plain_order(DevicePtr device, ByteOrder order);

struct Bitmap {
  RangeSet marked;
  bool readable = true;  // unreadable parts count as unmarked
};

// Empty if the volume has none.
Bitmap read_bitmap(const Volume& volume);

}  // namespace omfs
