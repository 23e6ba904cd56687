#include "engine/read/stray_scan.h"

#include "engine/device/sweep.h"

namespace omfs {

std::map<uint64_t, Stray> scan_for_strays(const EntryLoader& loader, std::span<const Range> blocks,
                                          Reporter& reporter) {
  const Volume& volume = loader.volume();
  const Geometry& geometry = volume.geometry;
  std::map<uint64_t, Stray> strays;
  const auto visit = [&](uint64_t offset, ConstBytes sector) -> uint64_t {
    const std::optional<Header> header = decode_header(sector);
    // The address tells an inode from a file that happens to hold one.
    if (!header || header->type != SysblockType::inode ||
        offset / geometry.block_size - header->address >= geometry.mirrors ||
        !geometry.holds_sysblock(header->address) || header->address == geometry.root_folder ||
        loader.has_loaded(header->address) || strays.contains(header->address)) {
      return 0;
    }
    const Sysblock sysblock =
        read_sysblock(volume, header->address, SysblockType::inode, Copies::until_good);
    if (sysblock.usable()) {
      const Inode inode = sysblock.inode();
      strays.emplace(header->address,
                     Stray{inode.parent, std::string(inode.name), inode.is_folder});
    }
    return strays.size() > kMaxEntries ? kNone : 0;
  };
  for (const Range run : blocks) {
    sweep_sectors(*volume.device, geometry.bytes_of(run), geometry.block_size,
                  "searching for lost files", reporter, visit);
  }
  return strays;
}

}  // namespace omfs
