// Byte spans and the integer codecs that every format is written with.
#pragma once

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <span>
#include <string_view>
#include <vector>

namespace omfs {

using Bytes = std::span<uint8_t>;
using ConstBytes = std::span<const uint8_t>;
using Buffer = std::vector<uint8_t>;

inline constexpr uint64_t kKiB = 1024;
inline constexpr uint64_t kMiB = kKiB * kKiB;
inline constexpr uint64_t kGiB = kKiB * kMiB;
inline constexpr uint64_t kSectorSize = 512;

// Converts between the machine's byte order and `Order`, either way.
template <std::endian Order, std::unsigned_integral T>
constexpr T in_byte_order(T value) {
  if constexpr (Order == std::endian::native) return value;
  return static_cast<T>(__builtin_bswap64(value) >> (64 - 8 * sizeof(T)));
}

template <std::unsigned_integral T>
T load_le(ConstBytes bytes, size_t offset) {
  T value = 0;
  std::memcpy(&value, bytes.subspan(offset, sizeof value).data(), sizeof value);
  return in_byte_order<std::endian::little>(value);
}

template <std::unsigned_integral T>
T load_be(ConstBytes bytes, size_t offset) {
  T value = 0;
  std::memcpy(&value, bytes.subspan(offset, sizeof value).data(), sizeof value);
  return in_byte_order<std::endian::big>(value);
}

// The stores keep the low bytes of `value`; T names the field's width.
template <std::unsigned_integral T>
void store_le(Bytes bytes, size_t offset, uint64_t value) {
  const T field = in_byte_order<std::endian::little>(static_cast<T>(value));
  std::memcpy(bytes.subspan(offset, sizeof field).data(), &field, sizeof field);
}

template <std::unsigned_integral T>
void store_be(Bytes bytes, size_t offset, uint64_t value) {
  const T field = in_byte_order<std::endian::big>(static_cast<T>(value));
  std::memcpy(bytes.subspan(offset, sizeof field).data(), &field, sizeof field);
}

inline ConstBytes bytes_of(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

inline std::string_view text_of(ConstBytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

inline void store_bytes(Bytes bytes, size_t offset, ConstBytes value) {
  if (value.size() > bytes.subspan(offset).size()) std::abort();
  std::copy(value.begin(), value.end(), bytes.subspan(offset).begin());
}

inline void store_text(Bytes bytes, size_t offset, std::string_view text) {
  store_bytes(bytes, offset, bytes_of(text));
}

inline bool has_text_at(ConstBytes bytes, size_t offset, std::string_view text) {
  return offset <= bytes.size() && text_of(bytes.subspan(offset)).starts_with(text);
}

// The text of a NUL-padded field, which may fill it.
inline std::string_view load_padded(ConstBytes bytes, size_t offset, size_t width) {
  const std::string_view field = text_of(bytes.subspan(offset, width));
  return field.substr(0, field.find('\0'));
}

inline void fill_bytes(Bytes bytes, uint8_t value) {
  if (!bytes.empty()) std::memset(bytes.data(), value, bytes.size());
}

inline void store_padded(Bytes bytes, size_t offset, size_t width, std::string_view text) {
  fill_bytes(bytes.subspan(offset, width), 0);
  store_text(bytes, offset, text.substr(0, width));
}

inline bool all_zero(ConstBytes bytes) {
  return bytes.empty() ||
         (bytes[0] == 0 && std::memcmp(bytes.data(), bytes.data() + 1, bytes.size() - 1) == 0);
}

constexpr uint64_t divide_up(uint64_t value, uint64_t unit) {
  return value / unit + (value % unit != 0 ? 1 : 0);
}
constexpr uint64_t round_up(uint64_t value, uint64_t unit) { return divide_up(value, unit) * unit; }
constexpr uint64_t round_down(uint64_t value, uint64_t unit) { return value - value % unit; }

}  // namespace omfs
