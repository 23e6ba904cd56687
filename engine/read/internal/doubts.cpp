#include "engine/read/internal/doubts.h"

#include <fmt/core.h>

#include "engine/read/internal/carver.h"

namespace omfs {
namespace {

bool meets(std::span<const Range> runs, const RangeSet& blocks) {
  return std::any_of(runs.begin(), runs.end(), [&](Range run) { return blocks.intersects(run); });
}

bool touches(const Overlay& overlay, const Entry& file, const Geometry& geometry) {
  uint64_t left = file.size;
  return std::any_of(file.extents.begin(), file.extents.end(), [&](Range run) {
    const uint64_t length = std::min(left, geometry.offset_of(run.length));
    left -= length;
    return run.start != kNone && overlay.bytes.intersects({geometry.offset_of(run.start), length});
  });
}

}  // namespace

std::vector<Range> data_runs(std::span<const Range> extents, uint64_t size,
                             const Geometry& geometry) {
  std::vector<Range> runs;
  uint64_t left = geometry.blocks_for(size);
  for (const Range run : extents) {
    const uint64_t length = std::min(run.length, left);
    if (run.start != kNone && length != 0) runs.push_back({run.start, length});
    left -= length;
  }
  return runs;
}

bool is_written_over(std::span<const Range> runs, const Traces& traces) {
  return meets(runs, traces.sysblocks) || std::any_of(runs.begin(), runs.end(), [&](Range run) {
           return has_start_within(traces, run);
         });
}

void report_deleted(Catalog& catalog, const Geometry& geometry, const Traces& traces,
                    const RangeSet& carved) {
  Catalog dead;
  for (const Entry& entry : catalog.entries) {
    if (!entry.deleted) continue;
    for (const Range run : data_runs(entry.extents, entry.size, geometry)) dead.claim(run);
  }
  const auto doubt_about = [&](std::span<const Range> runs) -> std::string_view {
    if (meets(runs, catalog.claimed))
      return "some of its blocks now belong to another file, so those bytes are not its own";
    if (meets(runs, dead.shared))
      return "another deleted file used some of its blocks, so those bytes may not be its own";
    if (is_written_over(runs, traces) || meets(runs, carved))
      return "something else seems to have used its blocks since, so those bytes may not be its "
             "own";
    if (!std::all_of(runs.begin(), runs.end(), [&](Range run) { return traces.data.covers(run); }))
      return "some of its blocks are all zeros, so they may have been wiped";
    return "";
  };
  for (uint32_t index = 0; index < catalog.entries.size(); ++index) {
    const Entry& entry = catalog.entries[index];
    if (!entry.deleted || entry.is_folder || entry.block == kNone) continue;
    const std::string_view doubt = doubt_about(data_runs(entry.extents, entry.size, geometry));
    catalog.findings.push_back(
        {doubt.empty() ? Fault::deleted : Fault::overwritten, entry.block, index,
         doubt.empty() ? fmt::format("was deleted; a search found it in block {}", entry.block)
                       : fmt::format("was deleted, and {}", doubt)});
  }
}

void report_sysblocks_in_files(Catalog& catalog, const Geometry& geometry, const Traces& traces) {
  RangeSet strays = traces.sysblocks;
  for (const Range run : catalog.shared.ranges()) strays.remove(run);
  for (uint32_t index = 0; index < catalog.entries.size(); ++index) {
    const Entry& entry = catalog.entries[index];
    // A few bytes may leave the header that they land on intact.
    const uint64_t size = entry.size - std::min(entry.size, kHeaderSize);
    if (entry.deleted || entry.block == kNone ||
        !meets(data_runs(entry.extents, size, geometry), strays))
      continue;
    catalog.findings.push_back(
        {Fault::overwritten, entry.block, index,
         "other files' inodes lie in its blocks, so those bytes are not its own"});
  }
}

// Nothing tells which claimer wrote last, so each is in doubt.
void report_shared_blocks(Catalog& catalog, const Geometry& geometry) {
  if (catalog.shared.empty()) return;
  for (uint32_t index = 0; index < catalog.entries.size(); ++index) {
    const Entry& entry = catalog.entries[index];
    if (entry.deleted || entry.block == kNone) continue;
    const std::vector<Range> runs = runs_of(entry, geometry);
    const auto run = std::find_if(runs.begin(), runs.end(),
                                  [&](Range each) { return catalog.shared.intersects(each); });
    if (run == runs.end()) continue;
    catalog.findings.push_back({Fault::shared_blocks, run->start, index,
                                fmt::format("its run of blocks from {} is partly claimed twice, so "
                                            "some of its bytes may be another's",
                                            run->start)});
  }
}

void report_overlays(Catalog& catalog, const Volume& volume) {
  if (!volume.traces || volume.traces->overlays.empty()) return;
  const Geometry& geometry = volume.geometry;
  const std::vector<Overlay>& overlays = volume.traces->overlays;
  for (const Overlay& overlay : overlays) {
    if (overlay.age == Overlay::Age::newer && overlay.bytes.intersects({0, geometry.bytes()})) {
      catalog.findings.push_back(
          {Fault::overlaid, 0, 0,
           fmt::format("the volume shares its place with {}, which may be newer",
                       overlay.description)});
    }
  }
  for (uint32_t index = 0; index < catalog.entries.size(); ++index) {
    const Entry& entry = catalog.entries[index];
    if (entry.block == kNone) continue;
    const auto overlay = std::find_if(overlays.begin(), overlays.end(), [&](const Overlay& each) {
      return (entry.deleted || each.age != Overlay::Age::older) && touches(each, entry, geometry);
    });
    if (overlay == overlays.end()) continue;
    catalog.findings.push_back(
        {Fault::overwritten, entry.block, index,
         fmt::format("may have been overwritten by {}, so its bytes are in doubt",
                     overlay->description)});
  }
}

}  // namespace omfs
