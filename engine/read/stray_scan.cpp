#include "engine/read/stray_scan.h"

#include "engine/read/internal/found_inodes.h"

namespace omfs {

std::map<uint64_t, Stray> scan_for_strays(const EntryLoader& loader, std::span<const Range> blocks,
                                          Reporter& reporter) {
  const Volume& volume = loader.volume();
  const Traces traces = search_volume(volume.device, volume.geometry, blocks, reporter);
  std::map<uint64_t, Stray> strays;
  for (auto& [address, found] : read_found_inodes(loader, volume, traces, reporter))
    strays.emplace(address, Stray{found.parent, std::move(found.name), found.is_folder});
  return strays;
}

}  // namespace omfs
