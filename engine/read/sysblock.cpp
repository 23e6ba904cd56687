#include "engine/read/sysblock.h"

#include "engine/base/error.h"
#include "engine/format/extent_table.h"

namespace omfs {
namespace {

bool is_link(const Geometry& geometry, uint64_t address) {
  return address == kNone || geometry.holds_sysblock(address);
}

bool table_is_plausible(const Geometry& geometry, ConstBytes bytes, SysblockType type) {
  const ExtentTable table = decode_extent_table(bytes, type);
  return table.count_valid && table.terminator_valid && is_link(geometry, table.next) &&
         std::all_of(table.extents.begin(), table.extents.end(),
                     [&](Range run) { return geometry.holds(run); });
}

bool inode_is_plausible(const Geometry& geometry, ConstBytes bytes, const Inode& inode) {
  const bool is_root = inode.parent == kNone && inode.is_folder;
  if (!is_root && (inode.name.empty() || !geometry.holds_sysblock(inode.parent) ||
                   !is_link(geometry, inode.next)))
    return false;
  if (!inode.is_folder)
    return inode.size <= geometry.bytes() &&
           table_is_plausible(geometry, bytes, SysblockType::inode);
  // One bad head need not cost the others, but a body of zeros or noise is no folder.
  const uint32_t buckets = bucket_count(bytes.size());
  uint32_t links = 0;
  for (uint32_t bucket = 0; bucket < buckets; ++bucket)
    links += is_link(geometry, bucket_head(bytes, bucket)) ? 1U : 0U;
  return links > buckets / 2;
}

// A good checksum outranks a gap: most of a sysblock is zeros, or all ones in a folder's unused
// heads. Without one, the copy may still be plausible.
Soundness judge_with_gaps(const Geometry& geometry, Bytes bytes, uint64_t address,
                          SysblockType type, std::span<const Range> gaps, uint64_t offset) {
  if (gaps[0].start < offset + kSectorSize) return Soundness::unreadable;
  Soundness soundness = Soundness::unreadable;
  for (const uint8_t filler : {uint8_t{0xFF}, uint8_t{0}}) {
    for (const Range gap : gaps) fill_bytes(bytes.subspan(gap.start - offset, gap.length), filler);
    soundness = judge_copy(geometry, bytes, address, type);
    if (soundness > Soundness::stale) break;
  }
  return soundness == Soundness::invalid ? Soundness::unreadable : soundness;
}

}  // namespace

Soundness judge_copy(const Geometry& geometry, ConstBytes bytes, uint64_t address,
                     SysblockType type) {
  const std::optional<Header> header = decode_header(bytes);
  if (!header || header->address != address || header->type != type) return Soundness::invalid;
  bool plausible = false;
  if (type == SysblockType::inode) {
    const std::optional<Inode> inode = decode_inode(bytes);
    if (!inode) return Soundness::invalid;
    plausible = inode_is_plausible(geometry, bytes, *inode);
  } else {
    plausible = table_is_plausible(geometry, bytes, type);
  }
  if (checksums_match(bytes)) return plausible ? Soundness::good : Soundness::odd;
  return plausible ? Soundness::stale : Soundness::invalid;
}

Sysblock read_sysblock(const Volume& volume, uint64_t address, SysblockType type, Copies copies) {
  const Geometry& geometry = volume.geometry;
  Sysblock best;
  for (uint32_t copy = 0; copy < geometry.mirrors; ++copy) {
    Buffer bytes(geometry.sysblock_size);
    const uint64_t offset = geometry.offset_of(address + copy);
    const std::vector<Range> unread = volume.device->read_around_errors(offset, bytes);
    const Soundness soundness =
        unread.empty() ? judge_copy(geometry, bytes, address, type)
                       : judge_with_gaps(geometry, bytes, address, type, unread, offset);
    const bool read = soundness != Soundness::unreadable;
    best.read_failed |= !unread.empty();
    if (soundness > best.soundness) {
      if (copy != 0) best.differing_copy = best.copy;
      best.bytes = std::move(bytes);
      best.soundness = soundness;
      best.copy = copy;
    } else if (!read || bytes != best.bytes) {
      best.differing_copy = copy;
    }
    if (best.soundness == Soundness::good && copies == Copies::until_good) break;
  }
  return best;
}

std::vector<Sysblock> read_inodes(const Volume& volume, std::span<const uint64_t> addresses,
                                  Copies copies) {
  std::vector<Sysblock> inodes(addresses.size());
  read_inodes(volume, addresses, copies, inodes);
  return inodes;
}

void read_inodes(const Volume& volume, std::span<const uint64_t> addresses, Copies copies,
                 std::span<Sysblock> inodes) {
  const Geometry& geometry = volume.geometry;
  const size_t each = copies == Copies::all ? geometry.mirrors - 1 : 0;
  std::vector<Buffer> mirrors(addresses.size() * each, Buffer(geometry.sysblock_size));
  std::vector<ReadRequest> requests;
  requests.reserve(addresses.size() + mirrors.size());
  for (size_t i = 0; i < addresses.size(); ++i) {
    inodes[i].bytes.resize(geometry.sysblock_size);
    requests.push_back({geometry.offset_of(addresses[i]), inodes[i].bytes});
    for (size_t mirror = 0; mirror < each; ++mirror)
      requests.push_back(
          {geometry.offset_of(addresses[i] + 1 + mirror), mirrors[i * each + mirror]});
  }
  bool all_read = true;
  try {
    volume.device->read_many(requests);
  } catch (const ReadError&) {
    all_read = false;
  }
  for (size_t i = 0; i < addresses.size(); ++i) {
    Buffer& first = inodes[i].bytes;
    const std::span<Buffer> own = std::span(mirrors).subspan(i * each, each);
    if (all_read &&
        std::all_of(own.begin(), own.end(), [&](const Buffer& copy) { return copy == first; }) &&
        judge_copy(geometry, first, addresses[i], SysblockType::inode) == Soundness::good) {
      inodes[i] = {std::move(first), Soundness::good, 0, std::nullopt, false};
    } else {
      inodes[i] = read_sysblock(volume, addresses[i], SysblockType::inode, copies);
    }
  }
}

std::optional<Finding> copy_finding(const Sysblock& sysblock, uint64_t address, uint32_t entry) {
  if (sysblock.soundness == Soundness::stale) {
    return Finding{Fault::checksum, address, entry,
                   fmt::format("no copy of block {} passes its checksum; it is plausible and is "
                               "used, but may be wrong",
                               address)};
  }
  if (sysblock.copy != 0) {
    return Finding{Fault::bad_copy, address, entry,
                   fmt::format("block {} is {}; its mirror is used", address,
                               sysblock.read_failed ? "unreadable" : "damaged")};
  }
  if (sysblock.differing_copy) {
    return Finding{Fault::mirrors_differ, address + *sysblock.differing_copy, entry,
                   fmt::format("the mirror of block {} {}", address,
                               sysblock.read_failed ? "is unreadable" : "differs from it")};
  }
  return std::nullopt;
}

}  // namespace omfs
