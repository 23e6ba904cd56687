#include "engine/read/volume.h"

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "engine/device/swapped_device.h"
#include "engine/disk/internal/traces.h"
#include "engine/format/bitmap.h"
#include "engine/format/superblock.h"
#include "engine/read/geometry_guess.h"
#include "engine/read/root_block.h"

namespace omfs {
namespace {

// Takes the byte order and the geometry from the superblock, or returns why it cannot.
std::string apply_superblock(Volume& volume) {
  Buffer sector(kSectorSize);
  if (!volume.device->try_read(0, sector)) return "cannot be read";
  const std::optional<ByteOrder> order = superblock_order(sector);
  if (!order) return "is gone";
  if (order == ByteOrder::swapped) swap_words(sector);
  const Geometry geometry = decode_superblock(sector);
  const std::string flaw = superblock_flaw(geometry);
  if (!flaw.empty()) return fmt::format("states {}", flaw);
  if (volume.traces && volume.traces->searched() && !volume.traces->has_superblock)
    return "does not fit the sysblocks that follow it";
  volume.order = *order;
  volume.geometry = geometry;
  return {};
}

void check_room(Volume& volume, const VolumePlace& place) {
  const uint64_t bytes = volume.geometry.bytes();
  const uint64_t room = room_of(place).value_or(bytes);
  if (bytes > volume.device->size()) {
    volume.findings.push_back(
        {Fault::cut_short, volume.device->size() / volume.geometry.block_size, 0,
         fmt::format("the image is cut short: it holds {} of this volume's {} bytes",
                     volume.device->size(), bytes)});
  } else if (bytes > room) {
    volume.findings.push_back(
        {Fault::partition, 0, 0,
         fmt::format("the volume has {} bytes, but the partition table gives it {}", bytes, room)});
  }
}

}  // namespace

DevicePtr in_plain_order(DevicePtr device, ByteOrder order) {
  if (order == ByteOrder::plain) return device;
  return std::make_shared<SwappedDevice>(std::move(device));
}

Volume open_volume(const VolumePlace& place, bool recover, Reporter& reporter) {
  Volume volume{place.device, ByteOrder::plain, {}, {}, place.traces};
  const std::string flaw = apply_superblock(volume);
  volume.device = in_plain_order(place.device, volume.order);
  if (!flaw.empty() || !apply_root_block(volume)) {
    const bool cut_short = flaw.empty() && volume.geometry.offset_of(volume.geometry.root_block) +
                                                   volume.geometry.sysblock_size >
                                               place.device->size();
    const std::string trouble =
        !flaw.empty() ? fmt::format("the superblock {}", flaw)
        : cut_short   ? "the image ends before the root block"
                    : fmt::format("no copy of the root block, block {}, agrees with the superblock",
                                  volume.geometry.root_block);
    if (!recover) {
      throw Error(
          "{}: {}; omfs-export --salvage reads such a volume, and fsck.omfs repairs a copy of it",
          place.device->name(), trouble);
    }
    std::optional<Volume> guessed =
        guess_volume(place, flaw.empty() ? std::optional(volume.geometry) : std::nullopt, reporter);
    if (!guessed) {
      throw Error(
          "{}: {}, and a search found no inode to work from; check that this is an OMFS image",
          place.device->name(), trouble);
    }
    volume = std::move(*guessed);
    volume.findings.push_back(
        {flaw.empty() ? Fault::root_block : Fault::superblock,
         flaw.empty() ? volume.geometry.root_block : 0, 0,
         fmt::format("{}; the geometry was worked out from what is left: {} of {} bytes", trouble,
                     format_count(volume.geometry.blocks, "block"), volume.geometry.block_size)});
  }
  if (volume.traces && volume.traces->start_in_doubt) {
    volume.findings.push_back({Fault::doubtful_start, 0, 0,
                               "only single copies of its sysblocks are left; if those are the "
                               "mirrors, the volume starts "
                               "a block earlier, and every file is wrong"});
  }
  check_room(volume, place);
  return volume;
}

Bitmap read_bitmap(const Volume& volume) {
  const Geometry& geometry = volume.geometry;
  Bitmap bitmap;
  if (!geometry.has_bitmap() || volume.bitmap_is_lost) return bitmap;
  // Only for blocks that the image holds, so that a false block count cannot cost memory.
  const uint64_t blocks = std::min(geometry.blocks, geometry.blocks_for(volume.device->size()));
  Buffer window;
  for (uint64_t done = 0; done < divide_up(blocks, 8); done += window.size()) {
    window.resize(std::min(64 * kKiB, divide_up(blocks, 8) - done));
    if (!volume.device->read_around_errors(geometry.offset_of(geometry.bitmap) + done, window)
             .empty())
      bitmap.readable = false;
    decode_bitmap(window, done * 8, bitmap.marked);
  }
  bitmap.marked.remove(range_between(geometry.blocks, kNone));
  return bitmap;
}

}  // namespace omfs
