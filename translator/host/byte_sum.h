#pragma once

#include "engine/base/bytes.h"

namespace omfs {

// For a tar's checksum. With a fixed length, and 16 bits for each half, the compiler adds many
// bytes at once.
inline unsigned sum_of_bytes(std::span<const uint8_t, 512> record) {
  uint16_t first = 0;
  uint16_t second = 0;
  for (size_t at = 0; at < record.size() / 2; ++at) {
    first = static_cast<uint16_t>(first + record[at]);
    second = static_cast<uint16_t>(second + record[at + record.size() / 2]);
  }
  return unsigned{first} + second;
}

}  // namespace omfs
