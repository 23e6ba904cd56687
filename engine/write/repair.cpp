// The rule: a repair is monotonic. Whatever salvage returned before it, an export or a salvage
// returns after it, or after any one of its writes. So it takes only blocks in which nothing that
// was found lies, and blank ones while there are any.
#include "engine/write/repair.h"

#include "engine/base/error.h"
#include "engine/disk/internal/traces.h"
#include "engine/read/sysblock.h"
#include "engine/write/internal/repair_run.h"

namespace omfs {
namespace {

Volume searched(Volume volume, Reporter& reporter) {
  if (volume.traces && volume.traces->searched()) return volume;
  Traces traces = search_volume(volume.device, volume.geometry,
                                std::array{Range{0, volume.geometry.blocks}}, reporter);
  // Whatever the search of one volume cannot tell apart may be another's.
  for (const Range run : search_device(volume.device, reporter).found.ranges())
    traces.found.add(run);
  volume.traces = std::make_shared<const Traces>(std::move(traces));
  return volume;
}

// Where links still lead to an inode that is lost. A new one there would take its place in them.
std::set<uint64_t> still_linked(const Volume& volume, const Catalog& salvage) {
  std::set<uint64_t> addresses(salvage.lost_sysblocks.begin(), salvage.lost_sysblocks.end());
  std::set<uint32_t> stand_ins;
  for (const Entry& entry : salvage.entries) {
    if (entry.block == kNone || salvage.entries[entry.parent].block != kNone ||
        !volume.geometry.holds_sysblock(entry.block) || !stand_ins.insert(entry.parent).second)
      continue;
    const Sysblock inode =
        read_sysblock(volume, entry.block, SysblockType::inode, Copies::until_good);
    if (inode.usable() && volume.geometry.holds_sysblock(inode.inode().parent))
      addresses.insert(inode.inode().parent);
  }
  return addresses;
}

std::string cost_of(const RangeSet& taken, const Catalog& salvage, const Geometry& geometry) {
  constexpr size_t kMostNamed = 10;
  std::string names;
  size_t count = 0;
  for (uint32_t index = 0; index < salvage.entries.size(); ++index) {
    const std::vector<Range> runs = runs_of(salvage.entries[index], geometry);
    if (std::any_of(runs.begin(), runs.end(), [&](Range run) { return taken.intersects(run); }) &&
        ++count <= kMostNamed)
      names += fmt::format("{}{}", count == 1 ? "" : ", ", path_of(salvage.entries, index));
  }
  if (count == 0) return "what is left of an older volume or of a damaged inode";
  return count <= kMostNamed ? names : fmt::format("{} and {} more", names, count - kMostNamed);
}

}  // namespace

std::string obstacle_to_repair(const Catalog& catalog) {
  if (catalog.has(Fault::cut_short))
    return "the image is cut short; get the rest of it, or copy the files out with omfs-export "
           "--salvage";
  if (catalog.has(Fault::partition))
    return "the volume runs past its partition; correct the partition table first";
  if (catalog.has(Fault::overlaid) || catalog.has(Fault::overwritten) ||
      catalog.has(Fault::doubtful_start))
    return "its place is not surely its own, so a write could harm something else; copy the files "
           "out with omfs-export --salvage";
  if (catalog.read_failed)
    return "some of its metadata cannot be read; get it with ddrescue and repair the copy, or if "
           "ddrescue cannot, copy the files out with omfs-export --salvage, and then repair a copy "
           "without the map";
  const auto is_unrescued = [](const Finding& finding) {
    return finding.fault == Fault::unrescued;
  };
  if (catalog.has(Fault::unrescued) &&
      std::all_of(catalog.findings.begin(), catalog.findings.end(), is_unrescued))
    return "only ddrescue can get the missing bytes";
  return {};
}

bool repair_takes_room(const Volume& volume, const Catalog& catalog) {
  const std::optional<RangeSet> taken = blocks_for_repair(volume, catalog, {});
  return !taken || !taken->empty() || volume.bitmap_is_lost;
}

void repair_volume(const Volume& volume, Catalog catalog, Reporter& reporter) {
  repair_volume(volume, std::move(catalog), RepairRoom::unused, reporter);
}

void repair_volume(const Volume& volume, Catalog catalog, RepairRoom room, Reporter& reporter) {
  if (!repair_takes_room(volume, catalog))
    return run_repair(volume, std::move(catalog), {}, reporter);
  const Geometry& geometry = volume.geometry;
  RangeSet unreadable;
  const Volume known = searched(volume, reporter);
  const Catalog salvage = read_catalog(known, {.search = Search::all}, reporter);
  for (const Range gap : volume.device->gaps().ranges())
    unreadable.add(range_between(gap.start / geometry.block_size, geometry.blocks_for(gap.end())));
  RangeSet found = known.traces->found;
  for (const Range run : unreadable.ranges()) found.add(run);
  for (const Entry& entry : salvage.entries) {
    for (const Range run : runs_of(entry, geometry)) found.add(run);
  }
  for (const uint64_t address : still_linked(known, salvage))
    found.add(geometry.copies_of(address));
  RangeSet written = found;
  for (const Range run : known.traces->data.ranges()) written.add(run);
  for (const RangeSet* avoided : {&written, &found}) {
    if (blocks_for_repair(volume, catalog, *avoided))
      return run_repair(volume, std::move(catalog), *avoided, reporter);
  }
  const std::optional<RangeSet> taken = blocks_for_repair(volume, catalog, unreadable);
  if (!taken && blocks_for_repair(volume, catalog, {})) {
    throw Error(
        "{}: is unchanged, because the repair needs free blocks, and those are not rescued; get "
        "them by running ddrescue without -m, or repair a copy without the map",
        volume.device->name());
  }
  if (!taken) {
    throw Error(
        "{}: has too few free blocks for the repair, and is unchanged; copy the files out with "
        "omfs-export --salvage",
        volume.device->name());
  }
  const std::string cost = cost_of(*taken, salvage, geometry);
  if (room == RepairRoom::unused) {
    throw Error(
        "{}: is unchanged, because the repair has no room but where salvage still finds {}; copy "
        "that out with omfs-export --salvage, and then add --force",
        volume.device->name(), cost);
  }
  reporter.report(Severity::warning,
                  fmt::format("{}: the repair overwrites part of {}", volume.device->name(), cost));
  run_repair(volume, std::move(catalog), unreadable, reporter);
}

}  // namespace omfs
