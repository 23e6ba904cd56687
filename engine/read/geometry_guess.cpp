// The rule: a guess never destroys. A size that is worked out holds every block that any sysblock
// names, even if the image then counts as cut short.
#include "engine/read/geometry_guess.h"

#include "engine/base/limits.h"
#include "engine/disk/internal/traces.h"
#include "engine/format/inode.h"
#include "engine/format/superblock.h"
#include "engine/read/root_block.h"
#include "engine/read/sysblock.h"

namespace omfs {
namespace {

// Enough of them to show the layout.
std::span<const uint64_t> first_inodes(const Traces& traces) {
  return std::span(traces.inodes).first(std::min<size_t>(traces.inodes.size(), 64));
}

bool was_a_folder(const Volume& volume, const Traces& traces, uint64_t address) {
  const std::span<const uint64_t> inodes = first_inodes(traces);
  return std::any_of(inodes.begin(), inodes.end(), [&](uint64_t member) {
    if (!volume.geometry.holds_sysblock(member)) return false;
    const Sysblock inode = read_sysblock(volume, member, SysblockType::inode, Copies::until_good);
    return inode.usable() && inode.inode().parent == address;
  });
}

std::optional<uint64_t> climb_to_root(const Volume& volume, uint64_t address) {
  for (size_t depth = 0; depth <= kMaxDepth && volume.geometry.holds_sysblock(address); ++depth) {
    const Sysblock sysblock =
        read_sysblock(volume, address, SysblockType::inode, Copies::until_good);
    if (!sysblock.usable()) break;
    const Inode inode = sysblock.inode();
    if (inode.parent == kNone && inode.is_folder) return address;
    address = inode.parent;
  }
  return std::nullopt;
}

// The first block from `start` on in which something of this volume was found.
uint64_t first_in_use(const Traces& traces, uint64_t start) {
  uint64_t first = kMaxBlocks;
  const auto note = [&](Range run) {
    if (run.end() > start) first = std::min(first, std::max(start, run.start));
  };
  for (const uint64_t address : traces.inodes) note({address, traces.mirrors});
  for (const uint64_t address : traces.continuations) note({address, traces.mirrors});
  for (const Range run : traces.extents) note(run);
  for (const MediaBlock& media : traces.starts) note({media.block, 1});
  for (const MediaBlock& media : traces.streams) note({media.block, media.stated_blocks});
  return first;
}

// Only a Karma's volumes have a bitmap, and none of those is swapped. So a plain volume with room
// for one where mkomfs puts it had one, unless a folder lay there.
void guess_bitmap(Volume& volume, const Traces& traces, bool size_is_guessed) {
  Geometry& geometry = volume.geometry;
  geometry.bitmap = geometry.root_folder + geometry.mirrors;
  const uint64_t mappable =
      8 * geometry.offset_of(first_in_use(traces, geometry.bitmap) - geometry.bitmap);
  if (size_is_guessed && mappable >= traces.reach)
    geometry.blocks = std::min(geometry.blocks, mappable);
  volume.bitmap_is_lost = !bitmap_looks_real(volume);
  if (mappable < geometry.blocks || !geometry.holds(geometry.bitmap_blocks()) ||
      (volume.bitmap_is_lost &&
       (volume.order == ByteOrder::swapped || was_a_folder(volume, traces, geometry.bitmap))))
    geometry.bitmap = kNone;
}

// Without a root block, the layout is taken to be mkomfs's wherever nothing says otherwise.
void guess_layout(Volume& volume, const Traces& traces, bool size_is_guessed) {
  Geometry& geometry = volume.geometry;
  geometry.root_block = 1;
  geometry.root_folder = 1 + geometry.mirrors;
  for (const uint64_t address : first_inodes(traces)) {
    if (const std::optional<uint64_t> root = climb_to_root(volume, address)) {
      geometry.root_folder = *root;
      break;
    }
  }
  guess_bitmap(volume, traces, size_is_guessed);
}

std::shared_ptr<const Traces> traces_at(const VolumePlace& place, Reporter& reporter) {
  if (place.traces && place.traces->searched()) return place.traces;
  Traces traces = search_device(place.device, reporter);
  if (place.traces) traces.overlays = place.traces->overlays;
  return std::make_shared<const Traces>(std::move(traces));
}

}  // namespace

std::optional<Volume> guess_volume(const VolumePlace& place, const std::optional<Geometry>& stated,
                                   Reporter& reporter) {
  const std::shared_ptr<const Traces> kept = traces_at(place, reporter);
  const Traces& traces = *kept;
  if (!traces.searched()) return std::nullopt;
  const bool stated_fits = stated && stated->block_size == traces.block_size;
  Volume volume{in_plain_order(place.device, traces.order),
                traces.order,
                stated.value_or(Geometry{}),
                {},
                kept};
  Geometry& geometry = volume.geometry;
  geometry.block_size = traces.block_size;
  geometry.mirrors = traces.mirrors;
  if (!stated_fits) geometry.sysblock_size = std::min(Geometry{}.sysblock_size, traces.block_size);
  if (traces.sysblock_size != 0) geometry.sysblock_size = traces.sysblock_size;
  const uint64_t room = room_of(place).value_or(place.device->size()) / traces.block_size;
  // Linux wants a multiple of 8.
  geometry.blocks = traces.stated_blocks != 0
                        ? traces.stated_blocks
                        : std::min(kMaxBlocks, std::max(round_down(room, 8), traces.reach));
  if (traces.root_block != kNone && geometry.holds_sysblock(traces.root_block)) {
    geometry.root_block = traces.root_block;
    if (apply_root_block(volume)) return volume;
  }
  // With no root block to confirm it, a superblock's count is a guess too.
  geometry.blocks = std::min(kMaxBlocks, std::max(geometry.blocks, traces.reach));
  guess_layout(volume, traces, traces.stated_blocks == 0);
  if (!superblock_flaw(geometry).empty() || !geometry.holds_sysblock(geometry.root_folder))
    return std::nullopt;
  return volume;
}

}  // namespace omfs
