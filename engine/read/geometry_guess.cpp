#include "engine/read/geometry_guess.h"

#include "engine/base/limits.h"
#include "engine/disk/scan.h"
#include "engine/format/inode.h"
#include "engine/format/superblock.h"
#include "engine/read/root_block.h"
#include "engine/read/sysblock.h"

namespace omfs {
namespace {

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

// Without a root block, the layout is taken to be mkomfs's wherever nothing says otherwise.
void guess_layout(Volume& volume, const std::vector<Sighting>& samples) {
  Geometry& geometry = volume.geometry;
  geometry.root_block = 1;
  geometry.root_folder = 1 + geometry.mirrors;
  for (const Sighting& sample : samples) {
    if (const std::optional<uint64_t> root = climb_to_root(volume, sample.spotted.header.address)) {
      geometry.root_folder = *root;
      break;
    }
  }
  geometry.bitmap = geometry.root_folder + geometry.mirrors;
  const bool is_sysblock = std::any_of(samples.begin(), samples.end(), [&](const Sighting& sample) {
    return sample.spotted.header.address == geometry.bitmap;
  });
  if (is_sysblock || !bitmap_looks_real(volume)) geometry.bitmap = kNone;
}

}  // namespace

std::optional<Volume> guess_volume(const VolumePlace& place, const std::optional<Geometry>& stated,
                                   Reporter& reporter) {
  const auto [block_size, samples] =
      sample_sysblocks(*place.device, {0, place.device->size()}, reporter);
  if (samples.empty()) return std::nullopt;
  const ByteOrder order = samples.front().spotted.order;
  Volume volume{in_plain_order(place.device, order), order, stated.value_or(Geometry{}), {}};
  Geometry& geometry = volume.geometry;
  const bool stated_fits = stated && stated->block_size == block_size;
  geometry.block_size = block_size;
  if (!stated_fits) {
    const uint64_t room = std::min(place.device->size(), place.partition_bytes.value_or(kNone));
    geometry.blocks = std::min(room / block_size, kMaxBlocks);
    geometry.sysblock_size = std::min(Geometry{}.sysblock_size, block_size);
    geometry.mirrors = 1;
  }
  std::optional<uint64_t> root_block;
  for (const Sighting& sample : samples) {
    const Header& header = sample.spotted.header;
    if (header.type == SysblockType::root) root_block = header.address;
    if (header.type == SysblockType::inode && is_block_size(header.size))
      geometry.sysblock_size = static_cast<uint32_t>(header.size);
    geometry.mirrors = std::max(geometry.mirrors, count_copies(volume, header.address));
  }
  if (root_block && geometry.holds_sysblock(*root_block)) {
    geometry.root_block = *root_block;
    Buffer sector(kSectorSize);
    const auto sample = std::find_if(samples.begin(), samples.end(), [](const Sighting& s) {
      return s.spotted.header.type == SysblockType::root;
    });
    if (volume.device->try_read(sample->offset, sector)) {
      const uint64_t blocks = decode_root_block(sector).blocks;
      if (blocks <= kMaxBlocks && blocks > *root_block + geometry.mirrors) geometry.blocks = blocks;
    }
    if (apply_root_block(volume)) return volume;
  }
  guess_layout(volume, samples);
  if (!superblock_flaw(geometry).empty() || !geometry.holds_sysblock(geometry.root_folder))
    return std::nullopt;
  return volume;
}

}  // namespace omfs
