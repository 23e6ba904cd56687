// Sorts the sysblocks that were seen into volumes.
//
// The rule: a sysblock states its own address, so for each block size its place gives one start.
// A volume is a byte order, a block size and a start that sysblocks agree on. No header is needed,
// and none is believed without them.
#pragma once

#include "engine/disk/internal/evidence.h"

namespace omfs {

// One extent of a file, live or deleted, in bytes of the image.
struct FileRun {
  Range blocks;       // with the slack
  uint64_t used;      // of those bytes
  uint64_t position;  // in the file
  uint64_t file_size;
  uint32_t inode;  // among the evidence's sysblocks

  Range bytes() const { return {blocks.start, used}; }
};

struct Frame {
  ByteOrder order = ByteOrder::plain;
  uint32_t block_size = 0;
  int64_t start = 0;  // negative if the image lacks the volume's beginning
  uint32_t mirrors = 1;
  bool has_superblock = false;
  bool start_in_doubt = false;  // its sysblocks could all be mirrors, one block further on
  uint64_t stated_blocks = 0;   // by its superblock or root block, if either is left
  uint64_t reach = 0;           // in blocks: what its sysblocks need
  std::vector<uint32_t> sysblocks = {};
  std::vector<FileRun> runs = {};

  // These two are for a start that is not negative.
  uint64_t offset() const { return static_cast<uint64_t>(start); }
  Range bytes() const {
    return {offset(), (stated_blocks != 0 ? stated_blocks : reach) * block_size};
  }
};

// The one that is taken for the volume at `start`, if any starts there.
const Frame* strongest_at(std::span<const Frame> frames, uint64_t start);

inline constexpr size_t kMostVolumes = 64;

struct Frames {
  std::vector<Frame> frames;    // each with a sysblock at least
  std::vector<uint32_t> loose;  // sysblocks that fit none
};

// At an `expected` start, single copies count as well as pairs.
Frames find_frames(const Evidence& evidence, std::span<const uint64_t> expected);

// The one frame of a volume whose geometry is known, and which starts the image.
Frame frame_of(const Evidence& evidence, const Geometry& geometry);

}  // namespace omfs
