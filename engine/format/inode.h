// An inode's own fields, and a folder's bucket heads.
#pragma once

#include <optional>
#include <string_view>

#include "engine/format/geometry.h"

namespace omfs {

struct Inode {
  uint64_t parent = kNone;
  uint64_t next = kNone;  // in the same hash bucket
  uint64_t time_ms = 0;
  uint64_t size = 0;
  bool is_folder = false;
  std::string_view name;  // when decoded, points into the sysblock
};

// Nothing if it is neither a file nor a folder.
std::optional<Inode> decode_inode(ConstBytes sysblock);

// The body that a new inode starts from.
Buffer blank_inode(uint32_t sysblock_size);

// Stores the fields above and keeps every other byte. The caller seals the block.
void encode_inode(Bytes sysblock, const Inode& inode);

uint32_t bucket_count(size_t sysblock_size);
uint64_t bucket_head(ConstBytes sysblock, uint32_t bucket);
void set_bucket_head(Bytes sysblock, uint32_t bucket, uint64_t address);

}  // namespace omfs
