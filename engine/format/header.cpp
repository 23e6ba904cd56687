#include "engine/format/header.h"

#include <array>

#include "engine/base/limits.h"
#include "engine/format/crc.h"

namespace omfs {
namespace {

constexpr size_t kAddressAt = 0;
constexpr size_t kBodySizeAt = 8;
constexpr size_t kCrcAt = 12;
constexpr size_t kVersionAt = 16;
constexpr size_t kTypeAt = 17;
constexpr size_t kHeaderMagicAt = 18;
constexpr size_t kXorAt = 19;

constexpr uint8_t kVersion = 1;
constexpr uint8_t kHeaderMagic = 0xD2;

uint8_t header_xor(ConstBytes sysblock) {
  uint8_t sum = 0;
  for (const uint8_t byte : sysblock.first(kXorAt)) sum ^= byte;
  return sum;
}

}  // namespace

std::optional<Header> decode_header(ConstBytes sysblock) {
  if (sysblock[kHeaderMagicAt] != kHeaderMagic || sysblock[kVersionAt] != kVersion)
    return std::nullopt;
  const auto type = static_cast<SysblockType>(sysblock[kTypeAt]);
  if (type != SysblockType::inode && type != SysblockType::continuation &&
      type != SysblockType::root) {
    return std::nullopt;
  }
  return Header{
      .address = load_be<uint64_t>(sysblock, kAddressAt),
      .size = kHeaderSize + load_be<uint32_t>(sysblock, kBodySizeAt),
      .type = type,
      .xor_matches = sysblock[kXorAt] == header_xor(sysblock),
      .unsealed = sysblock[kXorAt] == 0 && load_be<uint16_t>(sysblock, kCrcAt) == 0,
  };
}

std::optional<SpottedHeader> spot_header(ConstBytes sector) {
  if (sector[kHeaderMagicAt] != kHeaderMagic && sector[kHeaderMagicAt ^ 3] != kHeaderMagic)
    return std::nullopt;
  std::array<uint8_t, kHeaderSize> swapped{};
  for (size_t i = 0; i < kHeaderSize; ++i) swapped[i] = sector[i ^ 3];
  for (const ByteOrder order : {ByteOrder::plain, ByteOrder::swapped}) {
    const std::optional<Header> header =
        decode_header(order == ByteOrder::plain ? sector : ConstBytes(swapped));
    if (header && header->address != 0 && header->address < kMaxBlocks &&
        (header->xor_matches || (header->unsealed && header->type == SysblockType::root))) {
      return SpottedHeader{*header, order};
    }
  }
  return std::nullopt;
}

bool checksums_match(ConstBytes sysblock) {
  const std::optional<Header> header = decode_header(sysblock);
  return header && header->xor_matches && header->size > kHeaderSize &&
         header->size <= sysblock.size() &&
         crc16(sysblock.first(header->size).subspan(kHeaderSize)) ==
             load_be<uint16_t>(sysblock, kCrcAt);
}

void seal(Bytes sysblock, uint64_t address, SysblockType type) {
  store_be<uint64_t>(sysblock, kAddressAt, address);
  store_be<uint32_t>(sysblock, kBodySizeAt, sysblock.size() - kHeaderSize);
  store_be<uint16_t>(sysblock, kCrcAt, crc16(sysblock.subspan(kHeaderSize)));
  sysblock[kVersionAt] = kVersion;
  sysblock[kTypeAt] = static_cast<uint8_t>(type);
  sysblock[kHeaderMagicAt] = kHeaderMagic;
  sysblock[kXorAt] = header_xor(sysblock);
}

}  // namespace omfs
