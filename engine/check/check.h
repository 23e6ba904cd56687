#pragma once

#include "engine/read/catalog.h"

namespace omfs {

// A catalog whose findings also hold what reading does not need to know: mirrors that differ,
// buckets, hidden and duplicate names, and the bitmap. It writes nothing.
Catalog check_volume(const Volume& volume, Search search, Reporter& reporter);

}  // namespace omfs
