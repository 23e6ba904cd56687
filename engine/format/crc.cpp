#include "engine/format/crc.h"

#include <array>

namespace omfs {
namespace {

constexpr size_t kSlice = 16;
constexpr size_t kLongSlice = 8 * kSlice;
using Tables = std::array<std::array<uint16_t, 256>, kSlice>;

constexpr unsigned after_zero_byte(unsigned crc) {
  for (int bit = 0; bit < 8; ++bit) crc = (crc << 1 ^ ((crc & 0x8000) != 0 ? 0x1021 : 0)) & 0xFFFF;
  return crc;
}

// tables[n][b] is the CRC of byte b followed by `zeros` + n zero bytes.
constexpr Tables make_tables(size_t zeros) {
  Tables tables{};
  for (unsigned bit = 1; bit < 256; bit *= 2) {
    unsigned crc = bit << 8;
    for (size_t n = 0; n < zeros; ++n) crc = after_zero_byte(crc);
    for (auto& table : tables) {
      crc = after_zero_byte(crc);
      for (unsigned lower = 0; lower < bit; ++lower)
        table[bit + lower] = static_cast<uint16_t>(crc ^ table[lower]);
    }
  }
  return tables;
}

constexpr Tables kTables = make_tables(0);
constexpr Tables kLongTables = make_tables(kLongSlice - kSlice);

template <size_t Length>
bool starts_with_zeros(ConstBytes bytes) {
  const uint8_t* start = bytes.first<Length>().data();
  uint64_t bits = 0;
#pragma GCC unroll 16
  for (size_t at = 0; at < Length; at += sizeof bits) {
    uint64_t word = 0;
    std::memcpy(&word, start + at, sizeof word);
    bits |= word;
  }
  return bits == 0;
}

unsigned after_zeros(unsigned crc, const Tables& tables) {
  return tables[kSlice - 1][crc >> 8 & 0xFF] ^ tables[kSlice - 2][crc & 0xFF];
}

unsigned after_bytes(unsigned crc, ConstBytes bytes) {
  for (; bytes.size() >= kSlice; bytes = bytes.subspan(kSlice)) {
    crc = after_zeros(crc, kTables);
    if (starts_with_zeros<kSlice>(bytes)) continue;
#pragma GCC unroll 16
    for (size_t i = 0; i < kSlice; ++i) crc ^= kTables[kSlice - 1 - i][bytes[i]];
  }
  for (const uint8_t byte : bytes) crc = (crc << 8 & 0xFFFF) ^ kTables[0][(crc >> 8 ^ byte) & 0xFF];
  return crc;
}

}  // namespace

// Most of an inode is zeros, which take long steps.
uint16_t crc16(ConstBytes bytes) {
  unsigned crc = 0;
  for (; bytes.size() >= kLongSlice; bytes = bytes.subspan(kLongSlice)) {
    crc = starts_with_zeros<kLongSlice>(bytes) ? after_zeros(crc, kLongTables)
                                               : after_bytes(crc, bytes.first(kLongSlice));
  }
  return static_cast<uint16_t>(after_bytes(crc, bytes));
}

}  // namespace omfs
