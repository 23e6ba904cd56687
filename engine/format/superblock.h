// The superblock and the root block, which between them state the geometry.
#pragma once

#include <optional>

#include "engine/format/geometry.h"
#include "engine/format/header.h"

namespace omfs {

// The order in which `sector` holds the superblock's magic, if it does.
std::optional<ByteOrder> superblock_order(ConstBytes sector);

// Leaves the fields that only the root block has at their defaults.
Geometry decode_superblock(ConstBytes sector);
void encode_superblock(Bytes sector, const Geometry& geometry);

// What makes the superblock's fields impossible, or an empty string.
std::string superblock_flaw(const Geometry& geometry);

bool is_block_size(uint64_t size);

struct RootBlock {
  uint64_t blocks;
  uint64_t root_folder;
  uint64_t bitmap;
  uint32_t block_size;
  uint32_t cluster_size;
  uint64_t mirrors;  // garbled by mkomfs
  std::string label;
};

RootBlock decode_root_block(ConstBytes sysblock);

// Stores the fields and seals the block.
void encode_root_block(Bytes sysblock, const Geometry& geometry);

}  // namespace omfs
