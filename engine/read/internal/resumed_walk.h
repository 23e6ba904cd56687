#pragma once

#include "engine/read/entry_loader.h"

namespace omfs {

// Goes on walking from the inode of entry `index`, which a search found: through its chains if it
// is a folder, and with `siblings` also along its own link. What it reaches is not `linked`.
void resume_walk(EntryLoader& loader, uint32_t index, const Sysblock& inode, bool siblings,
                 Reporter& reporter);

}  // namespace omfs
