// The first step of a map: the partition table, and the start of each volume.
#pragma once

#include "engine/read/volume.h"
#include "translator/map/domain.h"

namespace omfs {

struct FoundVolumes {
  Disk disk;
  std::vector<std::pair<VolumePlace, Volume>> opened;
};

// Adds what it takes to find and open the volumes. Gives none while it waits for some of that, and
// throws if there is none and nothing is left to try.
FoundVolumes find_volumes_so_far(const DevicePtr& drive, const VolumeChoice& choice, Domain& domain,
                                 Reporter& reporter);

}  // namespace omfs
