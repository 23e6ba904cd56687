#include "engine/disk/internal/worth_keeping.h"

#include <bit>

#include "engine/base/limits.h"
#include "engine/device/swapped_device.h"
#include "engine/format/extent_table.h"
#include "engine/format/inode.h"

namespace omfs {
namespace {

constexpr uint64_t kLargestKept = 8 * kKiB;

// Of a small file, counted from its inode.
std::optional<Range> small_data_of(ConstBytes sysblock, const SpottedHeader& spotted,
                                   uint64_t block_size) {
  if (spotted.header.type != SysblockType::inode) return std::nullopt;
  Buffer plain(sysblock.begin(), sysblock.end());
  if (spotted.order == ByteOrder::swapped) swap_words(plain);
  const std::optional<Inode> inode = decode_inode(plain);
  if (!inode || inode->is_folder || inode->size == 0 || inode->size > kLargestKept)
    return std::nullopt;
  const std::vector<Range> extents = decode_extent_table(plain, SysblockType::inode).extents;
  if (extents.empty() || extents[0].start <= spotted.header.address ||
      extents[0].start >= kMaxBlocks)
    return std::nullopt;
  // A swapped volume is read in whole words.
  return Range{(extents[0].start - spotted.header.address) * block_size, round_up(inode->size, 4)};
}

}  // namespace

std::vector<Range> worth_keeping(ConstBytes bytes) {
  std::vector<Range> pieces;
  uint64_t last_address = kNone;
  Range last;
  for (uint64_t offset = 0; offset + kSectorSize <= bytes.size(); offset += kSectorSize) {
    const std::optional<SpottedHeader> spotted = spot_header(bytes.subspan(offset, kSectorSize));
    if (!spotted || spotted->header.size > kLargestKept) continue;
    const Range sysblock{offset, std::max(kSectorSize, std::bit_ceil(spotted->header.size))};
    if (sysblock.end() > bytes.size()) break;
    if (spotted->header.address != last_address) {
      last_address = spotted->header.address;
      last = sysblock;
      pieces.push_back(sysblock);
      continue;
    }
    // A mirror, whose distance gives the size of a block.
    const std::optional<Range> data =
        small_data_of(bytes.subspan(offset, sysblock.length), *spotted, offset - last.start);
    if (data && last.start + data->end() <= bytes.size())
      pieces.push_back({last.start + data->start, data->length});
  }
  return pieces;
}

}  // namespace omfs
