// From the name of an image, and the reading options, to the tree that is shown.
#pragma once

#include "engine/read/catalog.h"
#include "translator/options/reading_options.h"
#include "translator/tree/tree.h"

namespace omfs {

// Read-only and locked, with the rescue map applied.
DevicePtr open_image(const std::string& image, const ReadingOptions& options, Reporter& reporter);

struct ShownVolume {
  VolumePlace place;
  Volume volume;
  NodePtr root;  // named "p1" and so on
  uint64_t free_bytes;
  RangeSet used = {};  // the blocks that are claimed or marked, if free space is counted
};

struct ShownDisk {
  Disk disk;
  std::vector<ShownVolume> volumes;     // those that could be opened: at least one
  std::vector<ShownVolume> older = {};  // which salvage has put under their lost+found
};

enum class FreeSpace { ignore, count };

ShownDisk read_disk(const DevicePtr& image, const ReadingOptions& options, FreeSpace free_space,
                    Reporter& reporter);

// A root that holds p1, p2 and so on.
NodePtr join_volumes(std::span<const ShownVolume> volumes);

// The nodes' notes are left for whoever shows them.
Tree open_tree(const DevicePtr& image, const ReadingOptions& options, Reporter& reporter,
               FreeSpace free_space = FreeSpace::ignore);

// The same, for a caller that has read the disk.
Tree tree_of_disk(ShownDisk disk, const DevicePtr& image, const ReadingOptions& options,
                  Reporter& reporter);

}  // namespace omfs
