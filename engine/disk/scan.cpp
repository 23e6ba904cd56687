#include "engine/disk/scan.h"

#include "engine/device/swapped_device.h"
#include "engine/disk/internal/layers.h"
#include "engine/format/superblock.h"

namespace omfs {
namespace {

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
  const DevicePtr borrowed(DevicePtr(), const_cast<Device*>(&disk));
  const Evidence evidence = gather_evidence(borrowed, {&range, 1}, WholeVolumes::search, reporter);
  const Frames found = find_frames(evidence, {&range.start, 1});
  const Frame* frame = strongest_at(found.frames, range.start);
  if (frame == nullptr) return {};
  Samples samples{frame->block_size, {}};
  for (const uint32_t index : frame->sysblocks) {
    const uint64_t offset = evidence.sysblocks[index].offset;
    const std::optional<Buffer> sector = read_sector(disk, offset, ByteOrder::plain);
    if (const std::optional<SpottedHeader> spotted = sector ? spot_header(*sector) : std::nullopt)
      samples.sysblocks.push_back({offset - range.start, *spotted});
    if (samples.sysblocks.size() == kEnoughSamples) break;
  }
  return samples;
}

std::vector<Range> scan_for_volumes(const DevicePtr& disk, Range range, Reporter& reporter) {
  const Evidence evidence = gather_evidence(disk, {&range, 1}, WholeVolumes::skip, reporter);
  const Layers layers(evidence, find_frames(evidence, {}), {});
  std::vector<Range> volumes;
  for (const Frame& frame : layers.frames()) {
    if (frame.start >= 0 && frame.offset() >= range.start && !frame.start_in_doubt)
      volumes.push_back({frame.offset(), frame.stated_blocks * frame.block_size});
  }
  std::sort(volumes.begin(), volumes.end(), [](Range a, Range b) { return a.start < b.start; });
  return volumes;
}

}  // namespace omfs
