#include "engine/format/crc.h"

#include <array>

namespace omfs {
namespace {

constexpr size_t kSlice = 16;
using Tables = std::array<std::array<uint16_t, 256>, kSlice>;

// tables[n][b] is the CRC of byte b followed by n zero bytes.
constexpr Tables make_tables() {
  Tables tables{};
  for (unsigned byte = 0; byte < 256; ++byte) {
    unsigned crc = byte << 8;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit)
        crc = (crc << 1 ^ ((crc & 0x8000) != 0 ? 0x1021 : 0)) & 0xFFFF;
      table[byte] = static_cast<uint16_t>(crc);
    }
  }
  return tables;
}

constexpr Tables kTables = make_tables();

}  // namespace

uint16_t crc16(ConstBytes bytes) {
  unsigned crc = 0;
  for (; bytes.size() >= kSlice; bytes = bytes.subspan(kSlice)) {
    unsigned rest = 0;
    // Most of an inode is zeros, which add nothing.
    if ((load_le<uint64_t>(bytes, 0) | load_le<uint64_t>(bytes, 8)) != 0) {
#pragma GCC unroll 16
      for (size_t i = 0; i < kSlice; ++i) rest ^= kTables[kSlice - 1 - i][bytes[i]];
    }
    crc = rest ^ kTables[kSlice - 1][crc >> 8 & 0xFF] ^ kTables[kSlice - 2][crc & 0xFF];
  }
  for (const uint8_t byte : bytes) crc = (crc << 8 & 0xFFFF) ^ kTables[0][(crc >> 8 ^ byte) & 0xFF];
  return static_cast<uint16_t>(crc);
}

}  // namespace omfs
