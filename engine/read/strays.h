#pragma once

#include "engine/read/entry_loader.h"

namespace omfs {

// Adds what the tree does not reach to a catalog that has been walked, each entry with a finding.
// Strays are placed by their parent field alone: a dead inode's other links may lead anywhere.
void add_strays(EntryLoader& loader, Search search, Reporter& reporter);

}  // namespace omfs
