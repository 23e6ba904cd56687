#include "engine/write/builder.h"

#include "engine/base/error.h"
#include "engine/base/limits.h"
#include "engine/base/text.h"
#include "engine/format/superblock.h"
#include "engine/write/linker.h"

namespace omfs {
namespace {

// Linux takes the spare bits of the bitmap's last byte for free blocks, so there must be none.
constexpr uint64_t kBlockMultiple = 8;

// Kept for the bitmap while the size is open: enough for 64 GiB in 8 KiB blocks.
constexpr uint64_t kBitmapReserve = kMiB;

uint64_t fewest_blocks(uint32_t block_size) {
  return std::max<uint64_t>(kMiB / block_size, 2 * kBlockMultiple);
}

uint64_t first_free_block(const Geometry& geometry) {
  return geometry.root_folder + geometry.mirrors + geometry.bitmap_blocks().length;
}

Space fresh_space(const DevicePtr& device, const FormatOptions& options,
                  std::optional<uint64_t> size) {
  Geometry geometry;
  geometry.block_size = options.block_size;
  geometry.cluster_size = options.cluster_size;
  geometry.label = options.label;
  if (!options.bitmap) geometry.bitmap = kNone;
  geometry.blocks =
      size ? round_down(*size / geometry.block_size, kBlockMultiple) : kBitmapReserve * 8;
  RangeSet used;
  used.add({0, first_free_block(geometry)});
  if (!size) geometry.blocks = kMaxBlocks;
  return Space(
      {device ? in_plain_order(device, options.order) : nullptr, options.order, geometry, {}},
      used);
}

}  // namespace

void Builder::check_size(std::string_view name, const FormatOptions& options, uint64_t size) {
  const uint64_t least = fewest_blocks(options.block_size) * options.block_size;
  if (size < least) {
    throw Error("{}: {} is too small for a volume; it needs {} or more", name, format_size(size),
                format_size(least));
  }
  if (round_down(size / options.block_size, kBlockMultiple) > kMaxBlocks) {
    throw Error(
        "{}: {} is over the limit of {} for {}-byte blocks; give a smaller --size or a larger "
        "--block-size",
        name, format_size(size), format_size(kMaxBlocks * options.block_size), options.block_size);
  }
}

Builder::Builder(const DevicePtr& device, const FormatOptions& options,
                 std::optional<uint64_t> size)
    : sized_(size.has_value()),
      space_(fresh_space(device, options, size)),
      staging_(space_, device ? Staging::Mode::write : Staging::Mode::count_only) {}

void Builder::invalidate() {
  // An old root block would let a search or a salvage take the remains for a volume.
  Device& device = *space_.volume().device;
  const Geometry& geometry = space_.geometry();
  device.write_zeros({0, kSectorSize});
  device.flush();
  device.write_zeros(
      {0, std::min(geometry.bytes(), std::max(5 * uint64_t{kLargestBlock},
                                              geometry.offset_of(first_free_block(geometry))))});
  device.flush();
}

uint64_t Builder::bytes_needed() const {
  Geometry geometry = space_.geometry();
  geometry.blocks = fewest_blocks(geometry.block_size);
  while (geometry.blocks < first_free_block(geometry) + staging_.blocks_needed()) {
    geometry.blocks =
        round_up(first_free_block(geometry) + staging_.blocks_needed(), kBlockMultiple);
  }
  return geometry.bytes();
}

uint64_t Builder::bytes_with_room() const {
  const uint64_t block_size = space_.geometry().block_size;
  const uint64_t needed = bytes_needed();
  return round_up(needed + needed / 64 + kBitmapReserve, block_size * kBlockMultiple);
}

void Builder::settle_size() {
  Geometry& geometry = space_.volume().geometry;
  Allocator& allocator = space_.allocator();
  const auto end_of_content = [&] {
    return round_up(allocator.free().range_at(kMaxBlocks - 1).start, kBlockMultiple);
  };
  geometry.blocks = kBitmapReserve * 8;
  const uint64_t reserve_end = first_free_block(geometry);
  geometry.blocks =
      std::min(kMaxBlocks, std::max(bytes_with_room() / geometry.block_size,
                                    end_of_content() + geometry.blocks_for(end_of_content())));
  geometry.blocks = round_up(geometry.blocks, kBlockMultiple);
  allocator.reserve(range_between(geometry.blocks, kMaxBlocks));
  allocator.release(range_between(first_free_block(geometry), reserve_end));
  // Linux wants the bitmap at the front, so one that outgrew its reserve moves what is in its way.
  RangeSet in_the_way;
  in_the_way.add(range_between(reserve_end, first_free_block(geometry)));
  if (in_the_way.empty()) return;
  allocator.reserve({0, first_free_block(geometry)});
  for (Entry& entry : staging_.entries()) {
    const Range inode = geometry.copies_of(entry.block);
    const bool moves = in_the_way.intersects(inode);
    if ((moves && !space_.place_inode(entry)) || !space_.move_out_of(entry, in_the_way)) {
      throw Error("{}: the content leaves no room for the bitmap; give --size",
                  space_.volume().device->name());
    }
    if (moves) allocator.release(range_between(first_free_block(geometry), inode.end()));
  }
}

uint64_t Builder::finish() {
  if (!sized_) settle_size();
  const Volume& volume = space_.volume();
  SysblockWriter writer(volume);
  link_entries(staging_.entries(), bucket_count(volume.geometry.sysblock_size),
               [&](const Entry& entry, const Links& links) {
                 writer.create_inode(entry, links);
                 for (size_t index = 0; index < entry.continuations.size(); ++index)
                   writer.create_continuation(entry, index);
               });
  space_.write_bitmap({0, volume.geometry.blocks});
  writer.flush();
  write_root_block(volume);
  writer.flush();
  write_superblock(volume);
  writer.flush();
  return volume.geometry.bytes();
}

}  // namespace omfs
