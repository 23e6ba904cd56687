// The checksums that libarchive 3.6 passes over: of a file stored uncompressed in a rar of version
// 4, and of one in cpio's "crc" format.
#pragma once

#include <optional>

#include "engine/base/bytes.h"

namespace omfs {

class StoredChecksum {
 public:
  // Whether an archive that starts so may have any.
  static bool applies_to(ConstBytes start);

  // `headers` is all between the previous entry and this one's data.
  static std::optional<StoredChecksum> find(ConstBytes headers);

  void add(ConstBytes bytes);
  bool matches() const { return sum_ == expected_; }

 private:
  StoredChecksum(bool is_crc, uint32_t expected) : is_crc_(is_crc), expected_(expected) {}

  bool is_crc_;  // or else a plain sum
  uint32_t expected_;
  uint32_t sum_ = 0;
};

}  // namespace omfs
