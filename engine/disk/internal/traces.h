// What the search of an image has to tell the reader of one volume, in that volume's own blocks.
#pragma once

#include "engine/disk/disk.h"
#include "engine/disk/internal/layers.h"

namespace omfs {

struct MediaBlock {
  uint64_t block;
  uint64_t stated_blocks;
  std::string_view ending;  // empty for a start that is another volume's, and only ends a file here
};

struct Traces {
  std::vector<Overlay> overlays;  // in bytes from the volume's start
  std::optional<uint64_t>
      room;  // for a volume chosen by its offset: the bytes up to what follows it

  // The rest is there only if the volume was searched, as `block_size` then shows.
  uint32_t block_size = 0;
  ByteOrder order = ByteOrder::plain;
  uint32_t mirrors = 1;
  uint32_t sysblock_size = 0;  // 0 if no inode is left to show it
  bool has_superblock = false;
  bool start_in_doubt = false;
  uint64_t stated_blocks = 0;
  uint64_t reach = 0;
  uint64_t root_block = kNone;
  std::vector<uint64_t> inodes;  // each address once, ascending
  std::vector<uint64_t> continuations;

  std::vector<MediaBlock> starts;
  std::vector<MediaBlock> streams;
  std::vector<Range> extents;  // of its files, live or deleted, sorted
  RangeSet data;               // not all zeros
  RangeSet sysblocks;          // its own
  RangeSet taken;              // by any sysblock, or by a file of a volume that is not older
  RangeSet filed;              // by a file of any volume
  RangeSet found;              // by a sysblock, a file, or what another volume may carve

  bool searched() const { return block_size != 0; }
};

// The bytes that the volume may fill, if a table or a neighbour says.
inline std::optional<uint64_t> room_of(const VolumePlace& place) {
  return place.partition_bytes || !place.traces ? place.partition_bytes : place.traces->room;
}

// `volumes` are all that were found, `volume` too. An earlier one has the first claim to carve.
Traces traces_of(const Evidence& evidence, const Frame& volume,
                 std::span<const Frame* const> volumes);

// Searches `blocks` of a volume that is already open, on a device in plain order.
Traces search_volume(const DevicePtr& device, const Geometry& geometry,
                     std::span<const Range> blocks, Reporter& reporter);

// For a volume that starts the device, and whose geometry is unknown. Not searched() if it has no
// sysblock.
Traces search_device(const DevicePtr& device, Reporter& reporter);

// Zeros for this long end a carved file. Shorter runs are usual as padding.
inline constexpr uint64_t kZerosEndAFile = 64 * kKiB;

}  // namespace omfs
