// The shape of a volume, as its superblock and root block state it.
#pragma once

#include <string>

#include "engine/base/bytes.h"
#include "engine/base/range_set.h"

namespace omfs {

// The address of nothing.
inline constexpr uint64_t kNone = UINT64_MAX;

inline constexpr uint32_t kSmallestBlock = 512;
inline constexpr uint32_t kLargestBlock = kMiB;
inline constexpr uint32_t kMostMirrors = 8;

// The defaults are those of a volume that we make.
struct Geometry {
  uint64_t blocks = 0;
  uint32_t block_size = 8192;
  uint32_t sysblock_size = 2048;
  uint32_t mirrors = 2;
  uint32_t cluster_size = 8;
  uint64_t root_block = 1;
  uint64_t root_folder = 3;
  uint64_t bitmap = 5;
  std::string label;

  uint64_t bytes() const { return blocks * block_size; }
  uint64_t offset_of(uint64_t block) const { return block * block_size; }
  Range bytes_of(Range run) const { return {run.start * block_size, run.length * block_size}; }
  uint64_t blocks_for(uint64_t size) const { return divide_up(size, block_size); }

  // Block 0 is the superblock, which nothing may point to.
  bool holds(Range run) const {
    return run.start != 0 && run.start < blocks && run.length <= blocks - run.start;
  }
  Range copies_of(uint64_t address) const { return {address, mirrors}; }
  bool holds_sysblock(uint64_t address) const { return holds(copies_of(address)); }

  bool has_bitmap() const { return bitmap != kNone; }
  Range bitmap_blocks() const {
    return has_bitmap() ? Range{bitmap, blocks_for(divide_up(blocks, 8))} : Range{};
  }
};

}  // namespace omfs
