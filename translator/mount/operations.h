// FUSE's low-level operations. Each replies exactly once, and lets no exception out.
#pragma once

#include "translator/mount/mounted.h"

namespace omfs {

void add_reading_operations(fuse_lowlevel_ops& operations);

// With opening and closing. Without an editor, each change is refused.
void add_writing_operations(fuse_lowlevel_ops& operations);

}  // namespace omfs
