#include "engine/read/stray_scan.h"

#include "engine/device/sweep.h"

namespace omfs {

std::map<uint64_t, Stray> scan_for_strays(const EntryLoader& loader, std::span<const Range> blocks,
                                          Reporter& reporter) {
  const Volume& volume = loader.volume();
  const Geometry& geometry = volume.geometry;
  std::map<uint64_t, Stray> strays;
  // Returns its parent, if it is a new stray.
  const auto examine = [&](uint64_t address) {
    if (!geometry.holds_sysblock(address) || address == geometry.root_folder ||
        loader.has_loaded(address) || strays.contains(address))
      return kNone;
    const Sysblock sysblock =
        read_sysblock(volume, address, SysblockType::inode, Copies::until_good);
    if (!sysblock.usable()) return kNone;
    const Inode inode = sysblock.inode();
    strays.emplace(address, Stray{inode.parent, std::string(inode.name), inode.is_folder});
    return inode.parent;
  };
  const auto visit = [&](uint64_t offset, ConstBytes sector) -> uint64_t {
    const std::optional<Header> header = decode_header(sector);
    // The address tells an inode from a file that happens to hold one.
    if (header && header->type == SysblockType::inode &&
        offset / geometry.block_size - header->address < geometry.mirrors)
      examine(header->address);
    return strays.size() > kMaxEntries ? kNone : 0;
  };
  for (const Range run : blocks) {
    sweep_sectors(*volume.device, geometry.bytes_of(run), geometry.block_size,
                  "searching for lost files", reporter, visit);
  }
  std::vector<uint64_t> parents;
  parents.reserve(strays.size());
  for (const auto& stray : strays) parents.push_back(stray.second.parent);
  for (uint64_t address : parents) {
    while (address != kNone) address = examine(address);
  }
  return strays;
}

}  // namespace omfs
