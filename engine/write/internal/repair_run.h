// The writes of one repair.
#pragma once

#include "engine/read/catalog.h"

namespace omfs {

// The blocks that a repair would take, if it may take none of `avoided`. Nothing if those left are
// too few. It writes nothing.
std::optional<RangeSet> blocks_for_repair(const Volume& volume, const Catalog& catalog,
                                          const RangeSet& avoided);

// Takes exactly those blocks.
void run_repair(const Volume& volume, Catalog catalog, const RangeSet& avoided, Reporter& reporter);

}  // namespace omfs
