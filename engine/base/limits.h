// What untrusted input may ask of us. docs/limits.md gives the reasons.
#pragma once

#include <cstddef>
#include <cstdint>

namespace omfs {

inline constexpr size_t kMaxEntries = 10'000'000;
inline constexpr size_t kMaxDepth = 2048;
inline constexpr size_t kMaxPathBytes = 16384;
inline constexpr size_t kMaxNameBytes = 255;
inline constexpr uint64_t kMaxBlocks = uint64_t{1} << 31;

// How deep an entry lies, and how long its path is with a slash after each name.
struct PathExtent {
  uint32_t depth = 0;
  uint32_t bytes = 0;

  PathExtent below(size_t name_bytes) const {
    return {depth + 1, bytes + static_cast<uint32_t>(name_bytes) + 1};
  }
  bool within_limits() const { return depth <= kMaxDepth && bytes <= kMaxPathBytes + 1; }
};

}  // namespace omfs
