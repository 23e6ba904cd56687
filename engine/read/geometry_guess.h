// Works out a geometry from the sysblocks that are left.
#pragma once

#include "engine/read/volume.h"

namespace omfs {

// `stated` is the superblock's geometry, if that is believable. Nothing if no sysblock is found.
std::optional<Volume> guess_volume(const VolumePlace& place, const std::optional<Geometry>& stated,
                                   Reporter& reporter);

}  // namespace omfs
