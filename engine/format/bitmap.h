// The allocation bitmap, a window at a time. A window's first block is a multiple of 8.
#pragma once

#include "engine/base/bytes.h"
#include "engine/base/range_set.h"

namespace omfs {

inline constexpr uint64_t kBlocksPerBitmapSector = kSectorSize * 8;

// Adds the blocks that `window` marks as in use.
void decode_bitmap(ConstBytes window, uint64_t first_block, RangeSet& used);

void mark_blocks(Bytes window, uint64_t first_block, Range run);

}  // namespace omfs
