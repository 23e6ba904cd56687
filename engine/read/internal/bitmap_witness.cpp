#include "engine/read/internal/bitmap_witness.h"

#include "engine/disk/internal/traces.h"
#include "engine/format/bitmap.h"

namespace omfs {
namespace {

bool has_overlaid_bitmap(const Volume& volume) {
  if (!volume.traces || !volume.geometry.has_bitmap()) return false;
  const Range bytes = volume.geometry.bytes_of(volume.geometry.bitmap_blocks());
  const std::vector<Overlay>& overlays = volume.traces->overlays;
  return std::any_of(overlays.begin(), overlays.end(), [&](const Overlay& overlay) {
    return overlay.age == Overlay::Age::newer && overlay.bytes.intersects(bytes);
  });
}

// A repair links its new inodes before it marks them.
RangeSet perhaps_not_yet_marked(const Catalog& catalog, const Geometry& geometry) {
  RangeSet blocks;
  if (!catalog.has(Fault::unfinished_repair)) return blocks;
  for (const Entry& entry : catalog.entries) {
    if (entry.block != kNone) blocks.add(geometry.copies_of(entry.block));
  }
  return blocks;
}

}  // namespace

BitmapWitness::BitmapWitness(const Volume& volume, const Catalog& catalog) {
  if (has_overlaid_bitmap(volume)) return;
  Bitmap bitmap = read_bitmap(volume);
  RangeSet spoken_for;
  for (const Range run : bitmap.marked.ranges()) {
    spoken_for.add(range_between(round_down(run.start, kBlocksPerBitmapSector),
                                 round_up(run.end(), kBlocksPerBitmapSector)));
  }
  const RangeSet excused = perhaps_not_yet_marked(catalog, volume.geometry);
  whole_ = bitmap.readable;
  for (const Range run :
       catalog.claimed.present_in({0, volume.device->size() / volume.geometry.block_size})) {
    for (const Range unmarked : bitmap.marked.absent_in(run)) {
      whole_ = false;
      if (spoken_for.intersects(unmarked) && !excused.covers(unmarked)) return;
    }
  }
  marked_ = std::move(bitmap.marked);
  free_ = std::move(spoken_for);
  for (const Range run : marked_.ranges()) free_.remove(run);
}

}  // namespace omfs
