// Reads an inode or a continuation, from the best of its copies.
#pragma once

#include "engine/format/inode.h"
#include "engine/read/volume.h"

namespace omfs {

// From worst to best.
enum class Soundness {
  unreadable,
  invalid,
  stale,  // plausible, but fails its checksum
  odd,    // passes its checksum, but holds an impossible number
  good,
};

struct Sysblock {
  Buffer bytes;
  Soundness soundness = Soundness::unreadable;
  uint32_t copy = 0;                       // the one that `bytes` came from
  std::optional<uint32_t> differing_copy;  // another that was read, and is not the same
  bool read_failed = false;                // for any copy

  bool usable() const { return soundness >= Soundness::stale; }

  // For a usable inode. The name points into `bytes`.
  Inode inode() const { return decode_inode(bytes).value(); }
};

enum class Copies { until_good, all };

Soundness judge_copy(const Geometry& geometry, ConstBytes bytes, uint64_t address,
                     SysblockType type);

// `address` must be one that the geometry holds.
Sysblock read_sysblock(const Volume& volume, uint64_t address, SysblockType type, Copies copies);

// The same for several inodes, with their reads in flight together.
std::vector<Sysblock> read_inodes(const Volume& volume, std::span<const uint64_t> addresses,
                                  Copies copies);

// The same into the first of `inodes`, whose memory it uses again.
void read_inodes(const Volume& volume, std::span<const uint64_t> addresses, Copies copies,
                 std::span<Sysblock> inodes);

// What is wrong with the copies of a usable sysblock, if anything.
std::optional<Finding> copy_finding(const Sysblock& sysblock, uint64_t address, uint32_t entry);

}  // namespace omfs
