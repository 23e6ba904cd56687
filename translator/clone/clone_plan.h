// All that is decided before the first write.
#pragma once

#include "translator/clone/disk_layout.h"
#include "translator/clone/target_disk.h"
#include "translator/tree/listing.h"

namespace omfs {

struct ClonePlan {
  uint64_t size = 0;  // of the target
  uint64_t least_size = 0;
  DiskLayout layout;
  Geometry geometry;
  uint64_t free_bytes = 0;
};

// Throws if `listing`, the tree of the largest volume, does not fit.
ClonePlan plan_clone(const CloneRequest& request, const DiskParts& parts, const Listing& listing,
                     const TargetDisk& target, Reporter& reporter);

// Lines for a person.
std::string describe(const ClonePlan& plan, const DiskParts& parts, const Listing& listing);

}  // namespace omfs
