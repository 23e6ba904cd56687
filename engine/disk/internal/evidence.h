// What one pass over an image sees, before anything is concluded. Offsets count from its start.
#pragma once

#include "engine/base/reporter.h"
#include "engine/disk/internal/foreign.h"
#include "engine/disk/internal/media_spotter.h"
#include "engine/format/geometry.h"
#include "engine/format/header.h"

namespace omfs {

// The extents in a file's inode or continuation.
struct SeenTable {
  uint64_t file_size = 0;
  uint64_t next = kNone;
  std::vector<Range> extents;

  bool operator==(const SeenTable&) const = default;
};

// One copy of a sysblock.
struct Seen {
  static constexpr uint32_t kNoTable = UINT32_MAX;

  uint64_t offset;
  uint32_t address;
  uint32_t size;
  uint32_t reach = 0;  // its volume has at least this many blocks; a root block states the count
  uint32_t table = kNoTable;
  // The same in each copy, and seldom in another volume's. A root block's is its block size, in
  // sectors.
  uint16_t identity = 0;
  SysblockType type;
  ByteOrder order;
};

struct SeenSuperblock {
  uint64_t offset;
  ByteOrder order;
  Geometry geometry;
};

// Every list is in ascending order.
struct Evidence {
  std::vector<Seen> sysblocks;
  std::vector<SeenTable> tables;
  std::vector<SeenSuperblock> superblocks;
  std::vector<Foreign> filesystems;
  MediaSightings media;
  std::vector<Range> data;  // all else is zeros, unreadable or was not searched
};

enum class WholeVolumes {
  search,
  skip,  // those whose superblock and root block agree
};

Evidence gather_evidence(const DevicePtr& image, std::span<const Range> ranges, WholeVolumes whole,
                         Reporter& reporter);

}  // namespace omfs
