#pragma once

#include "engine/read/entry_loader.h"

namespace omfs {

// Loads everything that the root folder reaches. Inodes are read in rising sweeps, as a spinning
// disk likes.
void walk_tree(EntryLoader& loader, Reporter& reporter);

}  // namespace omfs
