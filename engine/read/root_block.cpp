#include "engine/read/root_block.h"

#include <fmt/core.h>

#include "engine/base/limits.h"
#include "engine/format/inode.h"
#include "engine/format/superblock.h"

namespace omfs {
namespace {

std::optional<Header> header_at(const Volume& volume, uint64_t block, Bytes into) {
  // Every field is in the first sector, and a checksum decides about the rest.
  const uint64_t offset = volume.geometry.offset_of(block);
  const std::vector<Range> unread = volume.device->read_around_errors(offset, into);
  if (!unread.empty() && unread[0].start < offset + kSectorSize) return std::nullopt;
  return decode_header(into);
}

bool bitmap_has_room(const Geometry& geometry) {
  const Range bitmap = geometry.bitmap_blocks();
  return geometry.holds(bitmap) &&
         intersection(bitmap, geometry.copies_of(geometry.root_block)).length == 0 &&
         intersection(bitmap, geometry.copies_of(geometry.root_folder)).length == 0;
}

struct RootFolder {
  uint64_t header_size;
  Inode inode;  // without its name
};

// What any copy of the inode at the root folder's address says, judged by its first sector.
std::optional<RootFolder> peek_at_root_folder(const Volume& volume) {
  const Geometry& geometry = volume.geometry;
  Buffer sector(kSectorSize);
  std::optional<RootFolder> seen;
  for (uint32_t copy = 0; copy < geometry.mirrors; ++copy) {
    const std::optional<Header> header = header_at(volume, geometry.root_folder + copy, sector);
    std::optional<Inode> inode = decode_inode(sector);
    if (!header || !header->xor_matches || header->address != geometry.root_folder || !inode)
      continue;
    inode->name = {};
    seen = RootFolder{header->size, *inode};
    if (inode->is_folder && inode->parent == kNone) break;
  }
  return seen;
}

struct Candidate {
  Geometry geometry;
  RootBlock root;
  Buffer bytes;
  bool sealed;
  bool sound;  // sealed, or left unsealed as mkomfs does
  int score;
};

// Too few blocks would lose files, so the larger count wins, unless only the smaller one is
// exactly or nearly what the image holds.
uint64_t settle_block_count(uint64_t stated, uint64_t in_root, uint64_t room) {
  if (in_root > kMaxBlocks) return stated;
  const auto [smaller, larger] = std::minmax(stated, in_root);
  return larger > room && smaller <= room && smaller > room / 2 ? smaller : larger;
}

std::optional<Candidate> read_candidate(const Volume& volume, uint32_t copy) {
  Buffer bytes(volume.geometry.sysblock_size);
  const std::optional<Header> header = header_at(volume, volume.geometry.root_block + copy, bytes);
  if (!header || header->type != SysblockType::root ||
      header->address != volume.geometry.root_block)
    return std::nullopt;
  const RootBlock root = decode_root_block(bytes);
  Volume trial{volume.device, volume.order, volume.geometry, {}};
  Geometry& geometry = trial.geometry;
  const bool same_count = root.blocks == geometry.blocks;
  const bool sealed = checksums_match(bytes);
  geometry.blocks = sealed && root.blocks <= kMaxBlocks
                        ? root.blocks
                        : settle_block_count(geometry.blocks, root.blocks,
                                             volume.device->size() / geometry.block_size);
  geometry.root_folder = root.root_folder;
  geometry.bitmap = root.bitmap;
  geometry.cluster_size = root.cluster_size;
  geometry.label = root.label.empty() ? geometry.label : root.label;
  if (root.block_size != geometry.block_size || !geometry.holds_sysblock(root.root_folder))
    return std::nullopt;
  const std::optional<RootFolder> folder = peek_at_root_folder(trial);
  const bool is_root = folder && folder->inode.is_folder && folder->inode.parent == kNone;
  if (folder && !is_root && !sealed) return std::nullopt;
  // Where no checksum decides, the copy that Linux would mount wins.
  const bool linux_clusters = root.cluster_size >= 1 && root.cluster_size <= 8;
  const int score = (is_root ? 32 : 0) + (sealed ? 16 : 0) + (same_count ? 8 : 0) +
                    (bitmap_looks_real(trial) ? 4 : 0) + (linux_clusters ? 2 : 0) +
                    (header->unsealed ? 1 : 0);
  bytes.resize(kSectorSize);
  return Candidate{geometry, root, std::move(bytes), sealed, sealed || header->unsealed, score};
}

void correct(Volume& volume, uint32_t& field, uint64_t value, std::string_view what) {
  if (field == value) return;
  volume.findings.push_back(
      {Fault::superblock, 0, 0,
       fmt::format("the superblock gives {} as {}, but the volume's own is {}", what, field,
                   value)});
  field = static_cast<uint32_t>(value);
}

void cross_check(Volume& volume, const Candidate& chosen) {
  Geometry& geometry = volume.geometry;
  uint64_t mirrors = std::max(geometry.mirrors, count_copies(volume, geometry.root_folder));
  if (geometry.root_folder > geometry.root_block)
    mirrors = std::min(mirrors, geometry.root_folder - geometry.root_block);
  correct(volume, geometry.mirrors, mirrors, "the number of mirrors");
  const std::optional<RootFolder> folder = peek_at_root_folder(volume);
  if (folder && folder->inode.size != geometry.sysblock_size &&
      is_block_size(folder->header_size) && folder->header_size <= geometry.block_size) {
    correct(volume, geometry.sysblock_size, folder->header_size, "the sysblock size");
  }
  if (geometry.has_bitmap() && !bitmap_has_room(geometry)) {
    geometry.bitmap = geometry.root_folder + geometry.mirrors;
    if (!bitmap_looks_real(volume)) geometry.bitmap = kNone;
    volume.findings.push_back(
        {Fault::root_block, geometry.root_block, 0,
         fmt::format("the root block puts the bitmap where it cannot be, at block {}",
                     chosen.root.bitmap)});
  }
}

}  // namespace

bool apply_root_block(Volume& volume) {
  std::vector<std::optional<Candidate>> copies;
  const Candidate* best = nullptr;
  for (uint32_t copy = 0; copy < volume.geometry.mirrors; ++copy)
    copies.push_back(read_candidate(volume, copy));
  for (const std::optional<Candidate>& copy : copies) {
    if (copy && (best == nullptr || copy->score > best->score)) best = &*copy;
  }
  if (best == nullptr) return false;
  if (best->root.blocks != volume.geometry.blocks) {
    volume.findings.push_back(
        {Fault::superblock, 0, 0,
         fmt::format("the superblock counts {} blocks and the root block {}; {} are used",
                     volume.geometry.blocks, best->root.blocks, best->geometry.blocks)});
  }
  volume.geometry = best->geometry;
  cross_check(volume, *best);
  const uint64_t address = volume.geometry.root_block;
  if (!best->sound)
    volume.findings.push_back({Fault::root_block, address, 0,
                               "the root block fails its checksum, but is plausible and is used"});
  for (uint32_t copy = 0; copy < std::min<size_t>(copies.size(), volume.geometry.mirrors); ++copy) {
    if (copies[copy] && copies[copy]->bytes == best->bytes && copies[copy]->sealed == best->sealed)
      continue;
    volume.findings.push_back(
        {Fault::root_block, address + copy, 0,
         fmt::format("the root block's copy in block {} is damaged; another is used",
                     address + copy)});
  }
  return true;
}

bool bitmap_looks_real(const Volume& volume) {
  const Geometry& geometry = volume.geometry;
  const auto marks = [&](uint64_t block) {
    uint8_t byte = 0;
    return volume.device->try_read(geometry.offset_of(geometry.bitmap) + block / 8, {&byte, 1}) &&
           (byte >> (block % 8) & 1) != 0;
  };
  return bitmap_has_room(geometry) && marks(0) && marks(geometry.root_block) &&
         marks(geometry.root_folder) && marks(geometry.bitmap);
}

uint32_t count_copies(const Volume& volume, uint64_t address) {
  Buffer bytes(kHeaderSize);
  uint32_t copies = 1;
  for (; copies < kMostMirrors && volume.geometry.holds({address, copies + 1U}); ++copies) {
    const std::optional<Header> header = header_at(volume, address + copies, bytes);
    if (!header || header->address != address) break;
  }
  return copies;
}

}  // namespace omfs
