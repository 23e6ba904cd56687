#include "engine/read/entry_loader.h"

#include "engine/base/error.h"
#include "engine/format/extent_table.h"

namespace omfs {

bool EntryLoader::has_loaded(uint64_t address) const {
  const auto bits = loaded_.find(address / 64);
  return bits != loaded_.end() && (bits->second >> address % 64 & 1) != 0;
}

void EntryLoader::note_loaded(uint64_t address) {
  loaded_[address / 64] |= uint64_t{1} << address % 64;
}

bool EntryLoader::has_room_below(uint32_t folder, std::string_view name) const {
  return paths_[folder].below(name.size()).within_limits();
}

uint32_t EntryLoader::add(Entry entry) {
  if (catalog_.entries.size() > kMaxEntries) {
    throw Error("{}: has more than the limit of {} entries; it is probably damaged or made up",
                volume_.device->name(), kMaxEntries);
  }
  if (!paths_.empty() && !has_room_below(entry.parent, entry.name)) {
    throw Error(
        "{}: the entry in block {} is past the limit of {} folders deep or {} bytes of path; the "
        "image is probably damaged or made up",
        volume_.device->name(), entry.block, kMaxDepth, kMaxPathBytes);
  }
  paths_.push_back(paths_.empty() ? PathExtent{} : paths_[entry.parent].below(entry.name.size()));
  catalog_.entries.push_back(std::move(entry));
  return static_cast<uint32_t>(catalog_.entries.size() - 1);
}

void EntryLoader::find(Fault fault, uint64_t block, uint32_t entry, std::string text) {
  catalog_.findings.push_back({fault, block, entry, std::move(text)});
}

uint32_t EntryLoader::load(uint64_t address, const Sysblock& sysblock, uint32_t parent,
                           bool deleted) {
  const Inode inode = sysblock.inode();
  Entry entry;
  entry.name = inode.name;
  entry.block = address;
  entry.time_ms = inode.time_ms;
  entry.size = inode.is_folder ? 0 : inode.size;
  entry.parent = parent;
  entry.is_folder = inode.is_folder;
  entry.deleted = deleted;
  const uint32_t index = add(std::move(entry));
  note_loaded(address);
  catalog_.read_failed |= sysblock.read_failed;
  // Linux spoils the first copy of a file that it deletes.
  std::optional<Finding> finding = copy_finding(sysblock, address, index);
  if (finding && (!deleted || finding->fault == Fault::checksum))
    catalog_.findings.push_back(std::move(*finding));
  if (!inode.is_folder) load_extents(index, sysblock);
  if (!deleted) catalog_.claim(catalog_.entries[index], volume_.geometry);
  return index;
}

void EntryLoader::load_extents(uint32_t index, const Sysblock& inode) {
  uint64_t next = kNone;
  bool placed =
      load_table(index, catalog_.entries[index].block, inode.bytes, SysblockType::inode, next);
  while (placed && next != kNone) {
    const std::optional<Sysblock> table = read_continuation(index, next);
    placed = table && load_table(index, next, table->bytes, SysblockType::continuation, next);
  }
  fit_size(index, !placed);
}

// False if what follows can no longer be placed in the file.
bool EntryLoader::load_table(uint32_t index, uint64_t address, ConstBytes bytes, SysblockType type,
                             uint64_t& next) {
  const Geometry& geometry = volume_.geometry;
  const ExtentTable table = decode_extent_table(bytes, type);
  next = table.next;
  if (!table.count_valid || !table.terminator_valid) {
    find(
        Fault::extent_table, address, index,
        fmt::format("the extent table in block {} has a wrong {}, so the file's bytes are in doubt",
                    address, table.count_valid ? "terminator" : "count"));
  }
  std::vector<Range>& extents = catalog_.entries[index].extents;
  bool reported = false;
  for (const Range run : table.extents) {
    if (run.length == 0) continue;
    if (geometry.holds(run)) {
      extents.push_back(run);
      continue;
    }
    if (!std::exchange(reported, true)) {
      find(Fault::bad_extent, address, index,
           fmt::format("block {} lists {} blocks from {}, outside the volume's {}", address,
                       run.length, run.start, geometry.blocks));
    }
    if (run.length >= geometry.blocks) return false;
    extents.push_back({kNone, run.length});
  }
  return true;
}

std::optional<Sysblock> EntryLoader::read_continuation(uint32_t index, uint64_t address) {
  if (!volume_.geometry.holds_sysblock(address)) {
    find(Fault::lost_continuation, catalog_.entries[index].block, index,
         fmt::format("its extents continue outside the volume, at block {}", address));
    return std::nullopt;
  }
  if (has_loaded(address)) {
    find(Fault::loop, address, index,
         fmt::format("its extent tables loop, or join another's, at block {}", address));
    return std::nullopt;
  }
  Sysblock table = read_sysblock(volume_, address, SysblockType::continuation, copies_);
  catalog_.read_failed |= table.read_failed;
  if (!table.usable()) {
    if (!catalog_.entries[index].deleted) catalog_.lost_sysblocks.insert(address);
    find(Fault::lost_continuation, address, index,
         fmt::format(
             "no copy of its extent table in block {} is usable, so the rest of the file is lost",
             address));
    return std::nullopt;
  }
  note_loaded(address);
  catalog_.entries[index].continuations.push_back(address);
  if (std::optional<Finding> finding = copy_finding(table, address, index))
    catalog_.findings.push_back(std::move(*finding));
  return table;
}

void EntryLoader::fit_size(uint32_t index, bool tail_lost) {
  const Geometry& geometry = volume_.geometry;
  Entry& entry = catalog_.entries[index];
  const uint64_t held = blocks_in(entry.extents);
  const uint64_t needed = geometry.blocks_for(entry.size);
  if (needed <= held) return;
  if (tail_lost && needed <= geometry.blocks) {
    entry.extents.push_back({kNone, needed - held});
    return;
  }
  find(Fault::size, entry.block, index,
       fmt::format("block {} gives it {} bytes, but its extents hold only {}; it is cut to those",
                   entry.block, entry.size, geometry.offset_of(held)));
  entry.size = geometry.offset_of(held);
}

}  // namespace omfs
