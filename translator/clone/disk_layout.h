// Where the parts of a disk go on one of another size.
#pragma once

#include "translator/image/image.h"

namespace omfs {

// A disk in three parts. The head keeps its place, the tail moves to the end of the new disk, and
// the largest volume gets all the room between them. A lone volume has neither head nor tail.
struct DiskParts {
  const ShownVolume* volume = nullptr;
  bool lone = false;
  Range head;
  Range tail;
  uint64_t size = 0;  // also what a cut image lacks
  PartitionTable table;
};

// `shown` must outlive the result. Throws if the table leaves the volume no place of its own.
DiskParts divide_disk(const DevicePtr& image, const ShownDisk& shown, const ReadingOptions& options,
                      Reporter& reporter);

struct DiskLayout {
  Range room;  // of the volume; the tail follows it
  uint64_t end = 0;
  std::vector<Partition> partitions;  // in the table's order
};

// The smallest disk that has `room` bytes for the volume.
uint64_t size_for_room(const DiskParts& parts, uint64_t room);

// The largest disk that the table and the volume can describe.
uint64_t most_usable(const DiskParts& parts);

// `size` must lie between those two.
DiskLayout lay_out_disk(const DiskParts& parts, uint64_t size);

// Where a byte of the head or the tail goes.
uint64_t new_offset(const DiskParts& parts, const DiskLayout& layout, uint64_t offset);

}  // namespace omfs
