// The checksums that libarchive 3.6 passes over or gets wrong: a rar's, and that of cpio's "crc".
#pragma once

#include <zlib.h>

#include <numeric>

#include "engine/base/bytes.h"

namespace omfs {

inline uint32_t crc32_of(ConstBytes bytes, uint32_t so_far = 0) {
  return bytes.empty() ? so_far
                       : static_cast<uint32_t>(crc32_z(so_far, bytes.data(), bytes.size()));
}

class StoredChecksum {
 public:
  enum class Kind { crc32, sum };

  StoredChecksum(Kind kind, uint32_t expected) : kind_(kind), expected_(expected) {}

  void add(ConstBytes bytes) {
    sum_ = kind_ == Kind::crc32 ? crc32_of(bytes, sum_)
                                : std::accumulate(bytes.begin(), bytes.end(), sum_);
  }

  bool matches() const { return sum_ == expected_; }

 private:
  Kind kind_;
  uint32_t expected_;
  uint32_t sum_ = 0;
};

}  // namespace omfs
