#include "engine/disk/scan.h"

#include <map>

#include "engine/base/limits.h"
#include "engine/device/swapped_device.h"
#include "engine/device/sweep.h"
#include "engine/format/superblock.h"

namespace omfs {
namespace {

constexpr size_t kMostVolumes = 64;
constexpr size_t kEnoughSamples = 64;

std::optional<Buffer> read_sector(const Device& disk, uint64_t offset, ByteOrder order) {
  Buffer sector(kSectorSize);
  if (!disk.try_read(offset, sector)) return std::nullopt;
  if (order == ByteOrder::swapped) swap_words(sector);
  return sector;
}

std::optional<RootBlock> root_block_at(const Device& disk, uint64_t offset, ByteOrder order) {
  const std::optional<Buffer> sector = read_sector(disk, offset, order);
  const std::optional<Header> header = sector ? decode_header(*sector) : std::nullopt;
  if (!header || header->type != SysblockType::root) return std::nullopt;
  return decode_root_block(*sector);
}

// Whether it lies where a first copy or a first mirror would.
bool fits(const Sighting& sighting, uint64_t block_size) {
  const uint64_t first = sighting.spotted.header.address * block_size;
  return (sighting.offset == first || sighting.offset == first + block_size) &&
         sighting.spotted.header.size <= block_size;
}

// Two equal headers one block apart give the block size, and with it the start of their volume.
std::optional<Range> volume_of_pair(const Device& disk, const Sighting& first,
                                    const Sighting& second) {
  const Header& header = first.spotted.header;
  const uint64_t block_size = second.offset - first.offset;
  if (header.address != second.spotted.header.address ||
      first.spotted.order != second.spotted.order || !is_block_size(block_size) ||
      header.address * block_size > first.offset) {
    return std::nullopt;
  }
  const std::optional<RootBlock> root = root_block_at(disk, first.offset, first.spotted.order);
  const bool sized = root && root->block_size == block_size && root->blocks <= kMaxBlocks;
  return Range{first.offset - header.address * block_size, sized ? root->blocks * block_size : 0};
}

}  // namespace

std::optional<Range> volume_at(const DevicePtr& disk, uint64_t offset, bool confirm) {
  std::optional<Buffer> sector = read_sector(*disk, offset, ByteOrder::plain);
  const std::optional<ByteOrder> order = sector ? superblock_order(*sector) : std::nullopt;
  if (!order) return std::nullopt;
  if (order == ByteOrder::swapped) swap_words(*sector);
  const Geometry geometry = decode_superblock(*sector);
  if (!superblock_flaw(geometry).empty()) {
    return confirm ? std::nullopt : std::optional(Range{offset, 0});
  }
  bool accepted = !confirm;
  for (uint32_t copy = 0; copy < geometry.mirrors && !accepted; ++copy) {
    const std::optional<RootBlock> root =
        root_block_at(*disk, offset + geometry.offset_of(geometry.root_block + copy), *order);
    accepted = root && root->blocks == geometry.blocks && root->block_size == geometry.block_size;
  }
  return accepted ? std::optional(Range{offset, geometry.bytes()}) : std::nullopt;
}

Samples sample_sysblocks(const Device& disk, Range range, Reporter& reporter) {
  Samples samples;
  std::vector<Sighting>& seen = samples.sysblocks;
  sweep_sectors(disk, range, kSectorSize, "working out the geometry", reporter,
                [&](uint64_t offset, ConstBytes sector) {
                  if (const std::optional<SpottedHeader> spotted = spot_header(sector))
                    seen.push_back({offset - range.start, *spotted});
                  return seen.size() < kEnoughSamples ? 0 : kNone;
                });
  ptrdiff_t most = 0;
  for (uint32_t size = kSmallestBlock; size <= kLargestBlock; size *= 2) {
    const ptrdiff_t votes = std::count_if(seen.begin(), seen.end(),
                                          [&](const Sighting& each) { return fits(each, size); });
    if (votes > most) std::tie(samples.block_size, most) = std::pair(size, votes);
  }
  std::erase_if(seen, [&](const Sighting& each) { return !fits(each, samples.block_size); });
  return samples;
}

std::vector<Range> scan_for_volumes(const DevicePtr& disk, Range range, Reporter& reporter) {
  std::map<uint64_t, Range> found;
  std::optional<Sighting> previous;
  uint64_t lowest_start = range.start;
  const auto visit = [&](uint64_t offset, ConstBytes sector) -> uint64_t {
    std::optional<Range> volume;
    if (superblock_order(sector)) {
      volume = volume_at(disk, offset, true);
    } else if (const std::optional<SpottedHeader> spotted = spot_header(sector)) {
      const Sighting sighting{offset, *spotted};
      if (previous) volume = volume_of_pair(*disk, *previous, sighting);
      // A third copy must not pair with the second.
      previous = volume ? std::nullopt : std::optional(sighting);
    }
    if (!volume || volume->start < lowest_start) return 0;
    found.emplace(volume->start, *volume);
    // An image kept as a file inside a volume is not another volume.
    lowest_start = std::max(volume->end(), offset);
    return found.size() < kMostVolumes ? volume->end() : kNone;
  };
  sweep_sectors(*disk, range, kSectorSize, "searching for volumes", reporter, visit);
  std::vector<Range> volumes;
  volumes.reserve(found.size());
  for (const auto& item : found) volumes.push_back(item.second);
  return volumes;
}

}  // namespace omfs
