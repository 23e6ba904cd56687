#include "engine/disk/internal/evidence.h"

#include <bit>

#include "engine/base/error.h"
#include "engine/base/limits.h"
#include "engine/device/swapped_device.h"
#include "engine/disk/scan.h"
#include "engine/format/crc.h"
#include "engine/format/extent_table.h"
#include "engine/format/inode.h"
#include "engine/format/superblock.h"

namespace omfs {
namespace {

constexpr size_t kMostSysblocks = 4 * kMaxEntries;
constexpr size_t kMostHeads = 1 << 16;         // superblocks, or other systems' boot sectors
constexpr uint64_t kShortestZeros = 2 * kKiB;  // shorter runs are not worth the memory

// Only what its checksum or its terminator vouches for counts towards a volume's size.
void note_reach(Seen& seen, Range blocks) {
  if (blocks.start < kMaxBlocks && blocks.length <= kMaxBlocks - blocks.start)
    seen.reach = std::max(seen.reach, static_cast<uint32_t>(blocks.end()));
}

class Gatherer {
 public:
  Gatherer(const DevicePtr& image, WholeVolumes whole) : image_(image), whole_(whole) {}

  uint64_t visit(const Window& window) {
    for (uint64_t offset = window.fresh.start; offset < window.fresh.end(); offset += kSectorSize) {
      const ConstBytes sector = window.from(offset).first(kSectorSize);
      if (all_zero(sector)) continue;
      note_data(offset);
      if (const std::optional<SpottedHeader> spotted = spot_header(sector)) {
        note_sysblock(offset, *spotted, window.from(offset));
      } else if (const std::optional<ByteOrder> order = superblock_order(sector)) {
        if (const uint64_t next = note_superblock(offset, *order, sector)) return next;
      } else {
        spotter_.look(window, offset);
        if (evidence_.filesystems.size() < kMostHeads)
          spot_foreign(sector, offset, evidence_.filesystems);
      }
    }
    return 0;
  }

  Evidence finish() {
    evidence_.media = spotter_.finish();
    return std::move(evidence_);
  }

 private:
  void note_data(uint64_t offset) {
    std::vector<Range>& data = evidence_.data;
    if (data.empty() || offset - data.back().end() >= kShortestZeros) data.push_back({offset, 0});
    data.back() = range_between(data.back().start, offset + kSectorSize);
  }

  ConstBytes in_plain_order(ConstBytes bytes, size_t size, ByteOrder order) {
    if (order == ByteOrder::plain && bytes.size() >= size) return bytes.first(size);
    plain_.assign(size, 0);
    store_bytes(plain_, 0, bytes.first(std::min(size, bytes.size())));
    if (order == ByteOrder::swapped) swap_words(plain_);
    return plain_;
  }

  // Returns the offset to skip to, if any.
  uint64_t note_superblock(uint64_t offset, ByteOrder order, ConstBytes sector) {
    const Geometry geometry = decode_superblock(in_plain_order(sector, kSectorSize, order));
    if (!superblock_flaw(geometry).empty() || evidence_.superblocks.size() >= kMostHeads) return 0;
    evidence_.superblocks.push_back({offset, order, geometry});
    if (whole_ == WholeVolumes::search || !volume_at(image_, offset, true)) return 0;
    evidence_.sysblocks.push_back({.offset = offset + geometry.offset_of(geometry.root_block),
                                   .address = static_cast<uint32_t>(geometry.root_block),
                                   .size = geometry.sysblock_size,
                                   .reach = static_cast<uint32_t>(geometry.blocks),
                                   .type = SysblockType::root,
                                   .order = order});
    return offset + geometry.bytes();
  }

  void note_sysblock(uint64_t offset, const SpottedHeader& spotted, ConstBytes rest) {
    if (evidence_.sysblocks.size() >= kMostSysblocks) {
      throw Error("{}: has more than the limit of {} entries; it is probably made up",
                  image_->name(), kMaxEntries);
    }
    const Header& header = spotted.header;
    Seen seen{.offset = offset,
              .address = static_cast<uint32_t>(header.address),
              .size = static_cast<uint32_t>(std::min<uint64_t>(header.size, UINT32_MAX)),
              .type = header.type,
              .order = spotted.order};
    const ConstBytes bytes = in_plain_order(
        rest, std::clamp(std::bit_ceil(header.size), kSectorSize, kWindowMargin), spotted.order);
    const std::optional<Inode> inode = decode_inode(bytes);
    if (header.type == SysblockType::inode && inode) seen.identity = crc16(bytes_of(inode->name));
    if (header.type == SysblockType::root) {
      seen.identity = static_cast<uint16_t>(decode_root_block(bytes).block_size / kSectorSize);
      if (header.unsealed || checksums_match(bytes))
        note_reach(seen, {0, decode_root_block(bytes).blocks});
    } else if (header.type == SysblockType::continuation) {
      note_table(seen, bytes, 0);
    } else if (inode && !inode->is_folder) {
      note_table(seen, bytes, inode->size);
    } else if (inode && checksums_match(bytes)) {
      for (uint32_t bucket = 0; bucket < bucket_count(bytes.size()); ++bucket)
        note_reach(seen, {bucket_head(bytes, bucket), 1});
    }
    evidence_.sysblocks.push_back(seen);
  }

  void note_table(Seen& seen, ConstBytes bytes, uint64_t file_size) {
    ExtentTable table = decode_extent_table(bytes, seen.type);
    if (!table.terminator_valid && !checksums_match(bytes)) return;
    std::erase_if(table.extents,
                  [](Range run) { return run.start >= kMaxBlocks || run.length > kMaxBlocks; });
    if (table.terminator_valid && checksums_match(bytes)) {
      for (const Range run : table.extents) note_reach(seen, run);
    }
    SeenTable kept{file_size, table.next, std::move(table.extents)};
    if (evidence_.tables.empty() || evidence_.tables.back() != kept)
      evidence_.tables.push_back(std::move(kept));
    seen.table = static_cast<uint32_t>(evidence_.tables.size() - 1);
  }

  const DevicePtr& image_;
  WholeVolumes whole_;
  Evidence evidence_;
  MediaSpotter spotter_;
  Buffer plain_;
};

}  // namespace

Evidence gather_evidence(const DevicePtr& image, std::span<const Range> ranges, WholeVolumes whole,
                         Reporter& reporter) {
  Gatherer gatherer(image, whole);
  pass_over(*image, ranges,
            whole == WholeVolumes::skip ? "searching for volumes" : "searching for lost files",
            reporter, [&](const Window& window) { return gatherer.visit(window); });
  return gatherer.finish();
}

}  // namespace omfs
