#include "translator/clone/fresh_volume.h"

#include <stdexcept>
#include <unordered_map>

#include "engine/base/error.h"
#include "engine/check/check.h"
#include "engine/format/superblock.h"
#include "engine/write/linker.h"

namespace omfs {
namespace {

// Linux takes the spare bits of the bitmap's last byte for free blocks, so there must be none.
constexpr uint64_t kBlockMultiple = 8;

Range fixed_blocks(const Geometry& geometry) {
  return {0, geometry.root_folder + geometry.mirrors + geometry.bitmap_blocks().length};
}

Space empty_space(const Volume& source, const DevicePtr& room) {
  Volume volume;
  volume.device = in_plain_order(room, source.order);
  volume.order = source.order;
  volume.geometry = FreshVolume::geometry_in(source.geometry, room->size());
  RangeSet used;
  used.add(fixed_blocks(volume.geometry));
  return {volume, used};
}

bool is_as_planned(const Entry& read, const Entry& planned) {
  return std::tie(read.name, read.time_ms, read.size, read.is_folder, read.extents) ==
         std::tie(planned.name, planned.time_ms, planned.size, planned.is_folder, planned.extents);
}

}  // namespace

Geometry FreshVolume::geometry_in(const Geometry& source, uint64_t room) {
  Geometry geometry = source;
  geometry.blocks = round_down(room / geometry.block_size, kBlockMultiple);
  geometry.root_block = 1;
  geometry.root_folder = geometry.root_block + geometry.mirrors;
  if (source.has_bitmap()) geometry.bitmap = geometry.root_folder + geometry.mirrors;
  return geometry;
}

uint64_t FreshVolume::bytes_used(const Geometry& fresh, const Listing& listing) {
  uint64_t blocks = fixed_blocks(fresh).length;
  for (uint32_t item = 1; item < listing.size(); ++item)
    blocks += fresh.mirrors + fresh.blocks_for(listing.node(item).content.size());
  return fresh.offset_of(blocks);
}

uint64_t FreshVolume::bytes_needed(const Geometry& source, const Listing& listing) {
  // Linux refuses some volumes under 1 MiB. The bitmap grows with the volume, hence the loop.
  for (uint64_t bytes = kMiB;;) {
    const Geometry fresh = geometry_in(source, round_up(bytes, source.offset_of(kBlockMultiple)));
    bytes = bytes_used(fresh, listing);
    if (bytes <= fresh.bytes()) return fresh.bytes();
  }
}

FreshVolume::FreshVolume(const Volume& source, const Listing& listing, const DevicePtr& room)
    : source_(source), space_(empty_space(source, room)), entries_(listing.size()) {
  bool fits = true;
  std::vector<std::pair<uint64_t, uint32_t>> starts;
  for (uint32_t item = 0; item < listing.size(); ++item) {
    const Node& node = listing.node(item);
    Entry& entry = entries_[item];
    entry.time_ms = node.time_ms;
    entry.is_folder = node.is_folder;
    entry.block = space_.geometry().root_folder;
    if (item == 0) continue;
    entry.name = node.name;
    entry.parent = listing.parent(item);
    entry.size = node.content.size();
    fits &= space_.place_inode(entry);
    if (entry.size != 0) starts.emplace_back(node.content.run_at(0, 1).offset, item);
  }
  std::sort(starts.begin(), starts.end());
  for (const auto& [start, item] : starts)
    fits &= space_.grow(entries_[item], entries_[item].size, Growth::final_size);
  if (!fits) throw std::logic_error("the clone's volume is smaller than its plan");
}

uint64_t FreshVolume::offset_of(uint32_t item) const {
  return space_.geometry().offset_of(entries_[item].extents.at(0).start);
}

void FreshVolume::clear_start() const {
  const Geometry& geometry = space_.geometry();
  const uint64_t blocks = fixed_blocks(geometry).length + kMostMirrors;
  volume().device->write_zeros(geometry.bytes_of({0, std::min(blocks, geometry.blocks)}));
}

void FreshVolume::write_metadata() {
  SysblockWriter writer(volume());
  link_entries(entries_, bucket_count(space_.geometry().sysblock_size),
               [&](const Entry& entry, const Links& links) { writer.create_inode(entry, links); });
  space_.write_bitmap({0, space_.geometry().blocks});
  writer.flush();
  write_root_block();
  writer.flush();
  write_superblock();
  writer.flush();
}

// This and the superblock start from the source's, since a device may want bytes whose meaning
// nobody knows.
void FreshVolume::write_root_block() const {
  const Geometry& old = source_.geometry;
  Buffer bytes(old.sysblock_size);
  for (uint32_t copy = 0; copy < old.mirrors; ++copy) {
    const std::optional<Header> header =
        source_.device->try_read(old.offset_of(old.root_block + copy), bytes) ? decode_header(bytes)
                                                                              : std::nullopt;
    if (header && header->type == SysblockType::root &&
        (header->unsealed || checksums_match(bytes)))
      break;
    fill_bytes(bytes, 0);
  }
  encode_root_block(bytes, space_.geometry());
  SysblockWriter(volume()).create(space_.geometry().root_block, bytes);
}

void FreshVolume::write_superblock() const {
  Geometry geometry = space_.geometry();
  Buffer bytes(geometry.sysblock_size);
  source_.device->read_around_errors(0, bytes);
  if (superblock_order(bytes) == ByteOrder::plain) {
    geometry.label = decode_superblock(bytes).label;
  } else {
    fill_bytes(bytes, 0);
  }
  encode_superblock(bytes, geometry);
  volume().device->write(0, bytes);
}

std::string FreshVolume::flaw_in(const DevicePtr& written, Reporter& reporter) const {
  VolumePlace place;
  place.device = written;
  Volume read;
  try {
    read = open_volume(place, false, reporter);
  } catch (const Error&) {
    return "its volume does not open";
  }
  if (read.geometry.bytes() != space_.geometry().bytes()) return "its volume has another size";
  const Catalog catalog = check_volume(read, Search::none, reporter);
  if (!catalog.findings.empty()) return catalog.findings.front().text;
  if (catalog.entries.size() != entries_.size()) return "entries are missing";
  std::unordered_map<uint64_t, const Entry*> planned;
  for (const Entry& entry : entries_) planned.emplace(entry.block, &entry);
  for (uint32_t index = 1; index < catalog.entries.size(); ++index) {
    const auto match = planned.find(catalog.entries[index].block);
    if (match == planned.end() || !is_as_planned(catalog.entries[index], *match->second))
      return fmt::format("the entry {} differs", path_of(catalog.entries, index));
  }
  return {};
}

}  // namespace omfs
