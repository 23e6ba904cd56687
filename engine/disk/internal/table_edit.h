#pragma once

#include "engine/disk/partition_table.h"

namespace omfs {

// No table can state a place that ends later.
inline constexpr uint64_t kTableReach = uint64_t{UINT32_MAX} * kSectorSize;

// Gives one entry of the table in `sector` a new place, and keeps every byte that need not change.
void move_partition(Bytes sector, unsigned number, Range bytes);

}  // namespace omfs
