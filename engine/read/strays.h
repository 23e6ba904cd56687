#pragma once

#include "engine/read/entry_loader.h"

namespace omfs {

// Adds what the tree does not reach to a catalog that has been walked, each entry with a finding.
// strays.cpp states the rule for what is live.
void add_strays(EntryLoader& loader, Search search, Reporter& reporter);

}  // namespace omfs
