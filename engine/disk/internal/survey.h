// Decides which volumes an image has now, and which it had before.
//
// The rule: a volume that sector 0 leads to is current. So is one that a search finds where no
// current one lies, unless the image is one bare volume. Every other is older.
#pragma once

#include "engine/disk/disk.h"

namespace omfs {

Disk survey(const DevicePtr& image, const VolumeChoice& choice, Reporter& reporter);

// Part of an image, named for its number.
DevicePtr volume_device(const DevicePtr& image, Range range, unsigned number);

}  // namespace omfs
