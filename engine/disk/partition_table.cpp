#include "engine/disk/partition_table.h"

#include <array>

#include "engine/device/swapped_device.h"
#include "engine/disk/internal/table_layout.h"

namespace omfs {
namespace {

constexpr size_t kSignatureAt = 510;

}  // namespace

std::string_view name_of(TableKind kind) {
  constexpr std::array<std::string_view, 4> kNames{"none", "karma", "mbr", "swapped-mbr"};
  return kNames.at(static_cast<size_t>(kind));
}

PartitionTable decode_partition_table(ConstBytes sector) {
  for (const TableLayout& layout : kTableLayouts) {
    Buffer bytes(sector.begin(), sector.end());
    if (layout.kind == TableKind::swapped_mbr) swap_words(bytes);
    if (load_le<uint16_t>(bytes, kSignatureAt) != layout.signature) continue;
    PartitionTable table{layout.kind, {}};
    for (unsigned number = 1; number <= layout.entries; ++number) {
      const ConstBytes entry = ConstBytes(bytes).subspan(layout.entry_at(number));
      const Range place{load_le<uint32_t>(entry, TableLayout::kStartAt) * kSectorSize,
                        load_le<uint32_t>(entry, TableLayout::kLengthAt) * kSectorSize};
      if (place != Range{})
        table.partitions.push_back({number, place, entry[TableLayout::kTypeAt]});
    }
    if (!table.partitions.empty()) return table;
  }
  return {};
}

}  // namespace omfs
