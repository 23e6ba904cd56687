#include "engine/disk/internal/table_edit.h"

#include "engine/device/swapped_device.h"
#include "engine/disk/internal/table_layout.h"

namespace omfs {
namespace {

constexpr size_t kFirstChsAt = 1;
constexpr size_t kLastChsAt = 5;

struct DriveShape {
  uint64_t heads;
  uint64_t sectors;
};

constexpr auto kShapes =
    std::to_array<DriveShape>({{255, 63}, {240, 63}, {128, 63}, {64, 63}, {16, 63}, {64, 32}});

void store_chs(Bytes entry, size_t at, uint64_t sector, DriveShape shape) {
  sector = std::min(sector, 1024 * shape.heads * shape.sectors - 1);
  const uint64_t track = sector / shape.sectors;
  const uint64_t cylinder = track / shape.heads;
  store_be<uint8_t>(entry, at, track % shape.heads);
  store_be<uint8_t>(entry, at + 1, (sector % shape.sectors + 1) | (cylinder >> 8 << 6));
  store_be<uint8_t>(entry, at + 2, cylinder);
}

void store_chs_pair(Bytes entry, Range bytes, DriveShape shape) {
  store_chs(entry, kFirstChsAt, bytes.start / kSectorSize, shape);
  store_chs(entry, kLastChsAt, bytes.end() / kSectorSize - 1, shape);
}

// An MBR repeats each place as cylinder, head and sector. Those bytes follow only if some usual
// drive explains what they hold now; otherwise their meaning is unknown.
void follow_in_chs(Bytes entry, Range old_bytes, Range bytes) {
  for (const DriveShape shape : kShapes) {
    Buffer trial(entry.begin(), entry.end());
    store_chs_pair(trial, old_bytes, shape);
    if (std::equal(trial.begin(), trial.end(), entry.begin()))
      return store_chs_pair(entry, bytes, shape);
  }
}

}  // namespace

void move_partition(Bytes sector, unsigned number, Range bytes) {
  const PartitionTable table = decode_partition_table(sector);
  if (table.kind == TableKind::swapped_mbr) swap_words(sector);
  for (const TableLayout& layout : kTableLayouts) {
    for (const Partition& partition : table.partitions) {
      if (layout.kind != table.kind || partition.number != number) continue;
      const Bytes entry = sector.subspan(layout.entry_at(number), TableLayout::kEntrySize);
      if (table.kind != TableKind::karma) follow_in_chs(entry, partition.bytes, bytes);
      store_le<uint32_t>(entry, TableLayout::kStartAt, bytes.start / kSectorSize);
      store_le<uint32_t>(entry, TableLayout::kLengthAt, bytes.length / kSectorSize);
    }
  }
  if (table.kind == TableKind::swapped_mbr) swap_words(sector);
}

}  // namespace omfs
