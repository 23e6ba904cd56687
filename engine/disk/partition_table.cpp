#include "engine/disk/partition_table.h"

#include <array>

#include "engine/device/swapped_device.h"

namespace omfs {
namespace {

constexpr size_t kSignatureAt = 510;
constexpr size_t kEntrySize = 16;

struct Layout {
  TableKind kind;
  uint16_t signature;
  size_t entries_at;
  unsigned entries;
};

constexpr std::array<Layout, 3> kLayouts{{
    {TableKind::karma, 0xAB56, 270, 2},
    {TableKind::mbr, 0xAA55, 446, 4},
    {TableKind::swapped_mbr, 0xAA55, 446, 4},
}};

}  // namespace

std::string_view name_of(TableKind kind) {
  constexpr std::array<std::string_view, 4> kNames{"none", "karma", "mbr", "swapped-mbr"};
  return kNames.at(static_cast<size_t>(kind));
}

PartitionTable decode_partition_table(ConstBytes sector) {
  for (const Layout& layout : kLayouts) {
    Buffer bytes(sector.begin(), sector.end());
    if (layout.kind == TableKind::swapped_mbr) swap_words(bytes);
    if (load_le<uint16_t>(bytes, kSignatureAt) != layout.signature) continue;
    PartitionTable table{layout.kind, {}};
    for (unsigned slot = 0; slot < layout.entries; ++slot) {
      const ConstBytes entry = ConstBytes(bytes).subspan(layout.entries_at + slot * kEntrySize);
      const Range place{load_le<uint32_t>(entry, 8) * kSectorSize,
                        load_le<uint32_t>(entry, 12) * kSectorSize};
      if (place != Range{}) table.partitions.push_back({slot + 1, place, entry[4]});
    }
    if (!table.partitions.empty()) return table;
  }
  return {};
}

}  // namespace omfs
