// Where each kind of partition table keeps its entries.
#pragma once

#include <array>

#include "engine/disk/partition_table.h"

namespace omfs {

struct TableLayout {
  static constexpr size_t kEntrySize = 16;
  static constexpr size_t kTypeAt = 4;
  static constexpr size_t kStartAt = 8;
  static constexpr size_t kLengthAt = 12;

  TableKind kind;
  uint16_t signature;
  size_t entries_at;
  unsigned entries;

  size_t entry_at(unsigned number) const { return entries_at + (number - 1) * kEntrySize; }
};

inline constexpr std::array<TableLayout, 3> kTableLayouts{{
    {TableKind::karma, 0xAB56, 270, 2},
    {TableKind::mbr, 0xAA55, 446, 4},
    {TableKind::swapped_mbr, 0xAA55, 446, 4},
}};

}  // namespace omfs
