// Sector 0 of a whole disk.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "engine/base/bytes.h"
#include "engine/base/range_set.h"

namespace omfs {

enum class TableKind { none, karma, mbr, swapped_mbr };

// "none", "karma", "mbr" or "swapped-mbr".
std::string_view name_of(TableKind kind);

struct Partition {
  unsigned number;  // from 1
  Range bytes;      // as stated, so perhaps past the end of the image
  uint8_t type;
};

struct PartitionTable {
  TableKind kind = TableKind::none;
  std::vector<Partition> partitions;
};

// Type bytes are ignored, since a ReplayTV's are unknown: an entry counts if it states a place.
PartitionTable decode_partition_table(ConstBytes sector);

}  // namespace omfs
