#include "engine/read/internal/found_inodes.h"

#include <fmt/core.h>

#include "engine/base/text.h"
#include "engine/format/extent_table.h"
#include "engine/read/internal/doubts.h"

namespace omfs {
namespace {

FoundInode describe(const Sysblock& sysblock, const Geometry& geometry) {
  const Inode inode = sysblock.inode();
  FoundInode found{inode.parent,    inode.time_ms, std::string(inode.name),
                   inode.is_folder, false,         {}};
  if (!inode.is_folder) {
    std::vector<Range> extents = decode_extent_table(sysblock.bytes, SysblockType::inode).extents;
    std::erase_if(extents, [&](Range run) { return !geometry.holds(run); });
    found.data = data_runs(extents, inode.size, geometry);
    return found;
  }
  for (uint32_t bucket = 0; bucket < bucket_count(sysblock.bytes.size()); ++bucket)
    found.lists_members |= bucket_head(sysblock.bytes, bucket) != kNone;
  return found;
}

}  // namespace

std::map<uint64_t, FoundInode> read_found_inodes(const EntryLoader& loader, const Volume& volume,
                                                 const Traces& traces, Reporter& reporter) {
  const Geometry& geometry = volume.geometry;
  const size_t batch = std::max<size_t>(kMiB / geometry.sysblock_size, 1);
  std::map<uint64_t, FoundInode> found;
  std::unordered_set<uint64_t> asked{geometry.root_folder};
  for (std::vector<uint64_t> wanted = traces.inodes; !wanted.empty();) {
    std::erase_if(wanted, [&](uint64_t address) {
      return !geometry.holds_sysblock(address) || loader.has_loaded(address) ||
             !asked.insert(address).second;
    });
    std::vector<uint64_t> parents;
    for (size_t first = 0; first < wanted.size(); first += batch) {
      const std::span<const uint64_t> addresses =
          std::span(wanted).subspan(first, std::min(batch, wanted.size() - first));
      const std::vector<Sysblock> inodes = read_inodes(volume, addresses, Copies::until_good);
      for (size_t i = 0; i < inodes.size(); ++i) {
        if (!inodes[i].usable()) continue;
        parents.push_back(inodes[i].inode().parent);
        found.emplace(addresses[i], describe(inodes[i], geometry));
      }
      reporter.progress("reading what was found", first * geometry.sysblock_size,
                        wanted.size() * geometry.sysblock_size);
    }
    std::sort(parents.begin(), parents.end());
    wanted = std::move(parents);
  }
  return found;
}

void report_leftovers(EntryLoader& loader, const Traces& traces) {
  std::vector<uint64_t> left = traces.inodes;
  left.insert(left.end(), traces.continuations.begin(), traces.continuations.end());
  std::erase_if(left, [&](uint64_t address) {
    return loader.has_loaded(address) || loader.catalog().lost_sysblocks.contains(address) ||
           address == loader.volume().geometry.root_folder;
  });
  if (left.empty()) return;
  const uint64_t first = *std::min_element(left.begin(), left.end());
  loader.find(Fault::leftovers, first, 0,
              fmt::format("has traces of more files than are returned: {}, the first in block {}, "
                          "too damaged to use or with no inode left",
                          format_count(left.size(), "sysblock"), first));
}

void report_unknown_data(EntryLoader& loader, const Traces& traces) {
  const Geometry& geometry = loader.volume().geometry;
  RangeSet unknown;
  for (const Range run : traces.data.present_in({0, geometry.blocks})) unknown.add(run);
  const Catalog& catalog = loader.catalog();
  for (const RangeSet* known : {&catalog.claimed, &traces.found, &traces.filed}) {
    for (const Range run : known->ranges()) unknown.remove(run);
  }
  for (const Entry& entry : catalog.entries) {
    if (entry.block == kNone && !entry.extents.empty()) unknown.remove(entry.extents[0]);
  }
  std::vector<Range> runs = unknown.ranges();
  std::erase_if(runs, [&](Range run) { return geometry.offset_of(run.length) < kZerosEndAFile; });
  if (runs.empty()) return;
  loader.find(Fault::leftovers, runs[0].start, 0,
              fmt::format("has {} of data, from block {} on, that no inode lists and that starts "
                          "like nothing known; it is not returned, so keep the image",
                          format_size(geometry.offset_of(blocks_in(runs))), runs[0].start));
}

}  // namespace omfs
