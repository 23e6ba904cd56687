#include "engine/format/extent_table.h"

namespace omfs {
namespace {

constexpr size_t kNextTableAt = 0;
constexpr size_t kCountAt = 8;
constexpr size_t kFillerAt = 12;
constexpr size_t kEntriesAt = 16;
constexpr size_t kEntrySize = 16;
constexpr uint32_t kFiller = 0x22;

size_t table_offset(SysblockType type) { return type == SysblockType::inode ? 0x1D0 : 0x40; }

Range load_entry(ConstBytes table, size_t index) {
  const size_t offset = kEntriesAt + index * kEntrySize;
  return {load_be<uint64_t>(table, offset), load_be<uint64_t>(table, offset + 8)};
}

void store_entry(Bytes table, size_t index, Range entry) {
  const size_t offset = kEntriesAt + index * kEntrySize;
  store_be<uint64_t>(table, offset, entry.start);
  store_be<uint64_t>(table, offset + 8, entry.length);
}

Range terminator_for(std::span<const Range> extents) {
  uint64_t blocks = 0;
  for (const Range extent : extents) blocks += extent.length;
  return {kNone, ~blocks};
}

}  // namespace

size_t extent_capacity(size_t sysblock_size, SysblockType type) {
  return (sysblock_size - table_offset(type) - kEntriesAt) / kEntrySize - 1;
}

size_t continuations_needed(size_t sysblock_size, size_t extents) {
  const size_t in_inode = std::min(extents, extent_capacity(sysblock_size, SysblockType::inode));
  return divide_up(extents - in_inode, extent_capacity(sysblock_size, SysblockType::continuation));
}

ExtentTable decode_extent_table(ConstBytes sysblock, SysblockType type) {
  const ConstBytes bytes = sysblock.subspan(table_offset(type));
  const size_t capacity = extent_capacity(sysblock.size(), type);
  const size_t count = load_be<uint32_t>(bytes, kCountAt);
  ExtentTable table;
  table.next = load_be<uint64_t>(bytes, kNextTableAt);
  table.count_valid = count >= 1 && count <= capacity + 1;
  const size_t most = table.count_valid ? count - 1 : capacity;
  while (table.extents.size() < most) {
    const Range entry = load_entry(bytes, table.extents.size());
    if (entry == terminator_for(table.extents) || (!table.count_valid && entry.start == kNone) ||
        (!table.count_valid && entry.length == 0)) {
      table.count_valid = false;
      break;
    }
    table.extents.push_back(entry);
  }
  table.terminator_valid = load_entry(bytes, table.extents.size()) == terminator_for(table.extents);
  return table;
}

void encode_extent_table(Bytes sysblock, SysblockType type, std::span<const Range> extents,
                         uint64_t next) {
  const Bytes table = sysblock.subspan(table_offset(type));
  store_be<uint64_t>(table, kNextTableAt, next);
  // An existing table keeps its filler, whose meaning is unknown.
  if (load_be<uint32_t>(table, kCountAt) == 0) store_be<uint32_t>(table, kFillerAt, kFiller);
  store_be<uint32_t>(table, kCountAt, extents.size() + 1);
  for (size_t i = 0; i < extents.size(); ++i) store_entry(table, i, extents[i]);
  store_entry(table, extents.size(), terminator_for(extents));
}

}  // namespace omfs
