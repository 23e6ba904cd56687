// The list of block runs in a file's inode, and in each of its continuations.
#pragma once

#include "engine/format/geometry.h"
#include "engine/format/header.h"

namespace omfs {

struct ExtentTable {
  uint64_t next = kNone;  // the following continuation
  std::vector<Range> extents;
  bool count_valid = true;  // if not, the extents are those before anything like a terminator
  bool terminator_valid = true;
};

// The extents that one table holds, without its terminator.
size_t extent_capacity(size_t sysblock_size, SysblockType type);

size_t continuations_needed(size_t sysblock_size, size_t extents);

ExtentTable decode_extent_table(ConstBytes sysblock, SysblockType type);
void encode_extent_table(Bytes sysblock, SysblockType type, std::span<const Range> extents,
                         uint64_t next);

}  // namespace omfs
