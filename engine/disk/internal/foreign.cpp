#include "engine/disk/internal/foreign.h"

#include <bit>

#include "engine/disk/scan.h"
#include "engine/disk/signature.h"

namespace omfs {
namespace {

constexpr uint64_t kExtSuperblockAt = 1024;
constexpr uint64_t kLargest = uint64_t{1} << 60;

Range sized(uint64_t start, uint64_t units, uint64_t unit) {
  return {start, std::min(units, kLargest / unit) * unit};
}

std::optional<Foreign> decode_boot_sector(ConstBytes sector, uint64_t offset) {
  if (has_text_at(sector, 3, "EXFAT   ") && sector[108] >= 9 && sector[108] <= 12) {
    return Foreign{sized(offset, load_le<uint64_t>(sector, 72), uint64_t{1} << sector[108]),
                   "an exFAT filesystem"};
  }
  const uint16_t unit = load_le<uint16_t>(sector, 11);
  if (unit < kSectorSize || !std::has_single_bit(unit)) return std::nullopt;
  // NTFS keeps a spare boot sector just past the sectors that it counts.
  if (has_text_at(sector, 3, "NTFS    "))
    return Foreign{sized(offset, load_le<uint64_t>(sector, 40) + 1, unit), "an NTFS filesystem"};
  if (!has_text_at(sector, 82, "FAT32   ") && !has_text_at(sector, 54, "FAT1")) return std::nullopt;
  const uint16_t few = load_le<uint16_t>(sector, 19);
  return Foreign{sized(offset, few != 0 ? few : load_le<uint32_t>(sector, 32), unit),
                 "a FAT filesystem"};
}

// The magic is only two bytes, so the fields beside it have to agree.
std::optional<Foreign> decode_ext_superblock(ConstBytes sector, uint64_t offset) {
  const auto doublings = load_le<uint32_t>(sector, 24);
  const bool is_first = offset >= kExtSuperblockAt && load_le<uint16_t>(sector, 90) == 0;
  if (!is_first || doublings > 6 || load_le<uint32_t>(sector, 76) > 1) return std::nullopt;
  return Foreign{sized(offset - kExtSuperblockAt, load_le<uint32_t>(sector, 4), kKiB << doublings),
                 "an ext filesystem"};
}

std::vector<Range> gpt_partitions(const Device& image) {
  constexpr size_t kEntry = 128;
  Buffer header(kSectorSize);
  if (!image.try_read(kSectorSize, header) || !has_text_at(header, 0, "EFI PART")) return {};
  Buffer entries(kEntry * 128);
  image.read_around_errors(sized(0, load_le<uint64_t>(header, 72), kSectorSize).length, entries);
  std::vector<Range> partitions;
  for (size_t at = 0; at < entries.size(); at += kEntry) {
    const uint64_t start = sized(0, load_le<uint64_t>(entries, at + 32), kSectorSize).length;
    const uint64_t last = sized(0, load_le<uint64_t>(entries, at + 40), kSectorSize).length;
    if (start != 0) partitions.push_back(range_between(start, last + kSectorSize));
  }
  return partitions;
}

// Each link of the chain lists one partition from its own start, and the next link from the
// chain's.
std::vector<Range> logical_partitions(const Device& image, uint64_t first_link) {
  constexpr int kMostLinks = 128;
  std::vector<Range> partitions;
  Buffer sector(kSectorSize);
  uint64_t link = first_link;
  for (int links = 0; links < kMostLinks && link != kNone && image.try_read(link, sector);
       ++links) {
    uint64_t next = kNone;
    for (const Partition& entry : decode_partition_table(sector).partitions) {
      if (!is_extended(entry)) {
        partitions.push_back({link + entry.bytes.start, entry.bytes.length});
      } else if (first_link + entry.bytes.start > link) {
        next = first_link + entry.bytes.start;
      }
    }
    link = next;
  }
  return partitions;
}

}  // namespace

void spot_foreign(ConstBytes sector, uint64_t offset, std::vector<Foreign>& found) {
  std::optional<Foreign> foreign;
  if (load_le<uint16_t>(sector, 510) == 0xAA55) foreign = decode_boot_sector(sector, offset);
  if (load_le<uint16_t>(sector, 56) == 0xEF53) foreign = decode_ext_superblock(sector, offset);
  if (!foreign || foreign->bytes.length == 0) return;
  const bool is_spare = !found.empty() && found.back().description == foreign->description &&
                        found.back().bytes.length == foreign->bytes.length &&
                        offset < found.back().bytes.end();
  if (!is_spare) found.push_back(*foreign);
}

std::optional<std::string_view> other_content(const Device& image, const Partition& partition) {
  if (const std::optional<Signature> signature = recognise(image, partition.bytes.start))
    return signature->description;
  if (!is_extended(partition)) return std::nullopt;
  const std::vector<Range> logical = logical_partitions(image, partition.bytes.start);
  const auto is_known = [&](Range each) { return recognise(image, each.start).has_value(); };
  if (logical.empty() || !std::ranges::all_of(logical, is_known)) return std::nullopt;
  return "other systems' logical partitions";
}

std::vector<Foreign> listed_filesystems(const DevicePtr& image, const RangeSet& known) {
  Buffer sector(kSectorSize);
  if (!image->try_read(0, sector)) return {};
  std::vector<Range> places{{0, image->size()}};
  const PartitionTable table = decode_partition_table(sector);
  RangeSet devices_own;  // the starts of what a Karma or a ReplayTV has listed
  for (const Partition& partition : table.partitions) {
    places.push_back(partition.bytes);
    if (table.kind == TableKind::mbr && is_extended(partition)) {
      for (const Range logical : logical_partitions(*image, partition.bytes.start))
        places.push_back(logical);
    }
    if (table.kind == TableKind::karma || partition.type == kOmfsPartitionType)
      devices_own.add({partition.bytes.start, 1});
  }
  if (table.kind == TableKind::mbr) {
    for (const Range partition : gpt_partitions(*image)) places.push_back(partition);
  }
  std::vector<Foreign> found;
  for (const Range place : places) {
    if (known.covers({place.start, 1}) || place.start >= image->size()) continue;
    const std::optional<Signature> signature = recognise(*image, place.start);
    if (signature && signature->kind == Signature::Kind::filesystem) {
      std::vector<Foreign> own;
      for (const uint64_t at : {place.start, place.start + kExtSuperblockAt}) {
        if (image->try_read(at, sector)) spot_foreign(sector, at, own);
      }
      found.push_back({own.empty() ? place : own[0].bytes, signature->description});
    } else if (const std::optional<Range> volume = volume_at(image, place.start, true)) {
      found.push_back({*volume, "another OMFS volume"});
    } else if (!known.intersects(place) && !devices_own.covers({place.start, 1})) {
      found.push_back({place, "another system's partition"});
    }
  }
  return found;
}

}  // namespace omfs
