#include "engine/read/geometry_guess.h"

#include <map>

#include "engine/base/limits.h"
#include "engine/device/sweep.h"
#include "engine/format/inode.h"
#include "engine/format/superblock.h"
#include "engine/read/root_block.h"
#include "engine/read/sysblock.h"

namespace omfs {
namespace {

constexpr size_t kEnoughSamples = 64;

struct Sample {
  uint64_t offset;
  SpottedHeader spotted;
};

std::vector<Sample> take_samples(const Device& device, Reporter& reporter) {
  std::vector<Sample> samples;
  sweep_sectors(device, {0, device.size()}, kSectorSize, "working out the geometry", reporter,
                [&](uint64_t offset, ConstBytes sector) {
                  if (const std::optional<SpottedHeader> spotted = spot_header(sector))
                    samples.push_back({offset, *spotted});
                  return samples.size() < kEnoughSamples ? 0 : kNone;
                });
  return samples;
}

// Whether the sample lies where a first copy or first mirror would.
bool fits(const Sample& sample, uint64_t block_size) {
  const uint64_t first = sample.spotted.header.address * block_size;
  return (sample.offset == first || sample.offset == first + block_size) &&
         sample.spotted.header.size <= block_size;
}

// Keeps the samples that fit the block size that most of them fit, and returns it.
uint32_t vote_on_block_size(std::vector<Sample>& samples) {
  uint32_t best = 0;
  ptrdiff_t most = 0;
  for (uint32_t size = kSmallestBlock; size <= kLargestBlock; size *= 2) {
    const ptrdiff_t votes = std::count_if(samples.begin(), samples.end(),
                                          [&](const Sample& sample) { return fits(sample, size); });
    if (votes > most) std::tie(best, most) = std::pair(size, votes);
  }
  std::erase_if(samples, [&](const Sample& sample) { return !fits(sample, best); });
  return best;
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

// Without a root block, the layout is taken to be mkomfs's wherever nothing says otherwise.
void guess_layout(Volume& volume, const std::vector<Sample>& samples) {
  Geometry& geometry = volume.geometry;
  geometry.root_block = 1;
  geometry.root_folder = 1 + geometry.mirrors;
  for (const Sample& sample : samples) {
    if (const std::optional<uint64_t> root = climb_to_root(volume, sample.spotted.header.address)) {
      geometry.root_folder = *root;
      break;
    }
  }
  geometry.bitmap = geometry.root_folder + geometry.mirrors;
  const bool is_sysblock = std::any_of(samples.begin(), samples.end(), [&](const Sample& sample) {
    return sample.spotted.header.address == geometry.bitmap;
  });
  if (is_sysblock || !bitmap_looks_real(volume)) geometry.bitmap = kNone;
}

}  // namespace

std::optional<Volume> guess_volume(const VolumePlace& place, const std::optional<Geometry>& stated,
                                   Reporter& reporter) {
  std::vector<Sample> samples = take_samples(*place.device, reporter);
  const uint32_t block_size = vote_on_block_size(samples);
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
  for (const Sample& sample : samples) {
    const Header& header = sample.spotted.header;
    if (header.type == SysblockType::root) root_block = header.address;
    if (header.type == SysblockType::inode && is_block_size(header.size))
      geometry.sysblock_size = static_cast<uint32_t>(header.size);
    geometry.mirrors = std::max(geometry.mirrors, count_copies(volume, header.address));
  }
  if (root_block && geometry.holds_sysblock(*root_block)) {
    geometry.root_block = *root_block;
    Buffer sector(kSectorSize);
    const auto sample = std::find_if(samples.begin(), samples.end(), [](const Sample& s) {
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
