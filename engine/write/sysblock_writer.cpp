#include "engine/write/sysblock_writer.h"

#include "engine/format/extent_table.h"
#include "engine/format/superblock.h"

namespace omfs {
namespace {

// Table 0 is the inode's own.
void encode_table(Bytes sysblock, const Entry& file, size_t table) {
  const SysblockType type = table == 0 ? SysblockType::inode : SysblockType::continuation;
  const size_t capacity = extent_capacity(sysblock.size(), type);
  const size_t first = std::min(
      file.extents.size(),
      table == 0 ? 0
                 : extent_capacity(sysblock.size(), SysblockType::inode) + (table - 1) * capacity);
  encode_extent_table(
      sysblock, type,
      std::span(file.extents).subspan(first, std::min(capacity, file.extents.size() - first)),
      table < file.continuations.size() ? file.continuations[table] : kNone);
}

}  // namespace

void encode_entry(Bytes sysblock, const Entry& entry, const Links& links) {
  const std::optional<Inode> old = decode_inode(sysblock);
  const uint64_t folder_size = old ? old->size : sysblock.size();
  encode_inode(sysblock, {.parent = links.parent,
                          .next = links.next.value_or(old ? old->next : kNone),
                          .time_ms = entry.time_ms,
                          .size = entry.is_folder ? folder_size : entry.size,
                          .is_folder = entry.is_folder,
                          .name = entry.name});
  if (entry.is_folder) {
    for (uint32_t bucket = 0; bucket < bucket_count(sysblock.size()); ++bucket)
      set_bucket_head(sysblock, bucket, kNone);
    for (const auto& [bucket, address] : links.heads) set_bucket_head(sysblock, bucket, address);
  } else {
    encode_table(sysblock, entry, 0);
  }
  seal(sysblock, entry.block, SysblockType::inode);
}

void encode_continuation(Bytes sysblock, const Entry& file, size_t index) {
  encode_table(sysblock, file, index + 1);
  seal(sysblock, file.continuations[index], SysblockType::continuation);
}

void SysblockWriter::create(uint64_t address, ConstBytes bytes) {
  for (uint32_t copy = 0; copy < volume_.geometry.mirrors; ++copy)
    volume_.device->write(volume_.geometry.offset_of(address + copy), bytes);
}

void SysblockWriter::create_inode(const Entry& entry, const Links& links) {
  Buffer bytes = blank_inode(volume_.geometry.sysblock_size);
  encode_entry(bytes, entry, links);
  create(entry.block, bytes);
}

void SysblockWriter::create_continuation(const Entry& file, size_t index) {
  Buffer bytes(volume_.geometry.sysblock_size);
  encode_continuation(bytes, file, index);
  create(file.continuations[index], bytes);
}

void SysblockWriter::update(uint64_t address, ConstBytes bytes, uint32_t lead_copy) {
  if (unflushed_.contains(address)) flush();
  volume_.device->write(volume_.geometry.offset_of(address + lead_copy), bytes);
  updated_.emplace_back(address, lead_copy);
}

void SysblockWriter::settle() {
  if (updated_.empty()) return;
  flush();
  const Geometry& geometry = volume_.geometry;
  Buffer bytes(geometry.sysblock_size);
  for (const auto& [address, lead] : std::exchange(updated_, {})) {
    volume_.device->read(geometry.offset_of(address + lead), bytes);
    for (uint32_t copy = 0; copy < geometry.mirrors; ++copy) {
      if (copy != lead) volume_.device->write(geometry.offset_of(address + copy), bytes);
    }
    unflushed_.insert(address);
  }
}

void SysblockWriter::flush() {
  volume_.device->flush();
  unflushed_.clear();
}

void write_root_block(const Volume& volume) {
  const Geometry& geometry = volume.geometry;
  Buffer bytes(geometry.sysblock_size);
  bool found = false;
  for (uint32_t copy = 0; copy < geometry.mirrors && !found; ++copy) {
    found = volume.device->try_read(geometry.offset_of(geometry.root_block + copy), bytes) &&
            decode_header(bytes);
  }
  if (!found) fill_bytes(bytes, 0);
  encode_root_block(bytes, geometry);
  SysblockWriter(volume).create(geometry.root_block, bytes);
}

void write_superblock(const Volume& volume) {
  Buffer sector(kSectorSize);
  if (!volume.device->try_read(0, sector) || !superblock_order(sector)) fill_bytes(sector, 0);
  encode_superblock(sector, volume.geometry);
  volume.device->write(0, sector);
}

}  // namespace omfs
