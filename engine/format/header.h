// The 24 bytes that begin every sysblock but the superblock.
#pragma once

#include <optional>

#include "engine/base/bytes.h"

namespace omfs {

inline constexpr size_t kHeaderSize = 24;

enum class SysblockType : uint8_t { inode = 'e', continuation = 'c', root = 's' };

enum class ByteOrder { plain, swapped };

struct Header {
  uint64_t address;  // of the first copy, also in a mirror
  uint64_t size;     // of the header and body together
  SysblockType type;
  bool xor_matches;
  bool unsealed;  // both checksums are 0, as mkomfs leaves a root block
};

// Nothing unless the magic, version and type are a header's.
std::optional<Header> decode_header(ConstBytes sysblock);

struct SpottedHeader {
  Header header;
  ByteOrder order;
};

// For searches: a header that vouches for itself, in either byte order.
std::optional<SpottedHeader> spot_header(ConstBytes sector);

bool checksums_match(ConstBytes sysblock);

// Writes the header for the body as it now stands. Bytes of no known meaning are kept.
void seal(Bytes sysblock, uint64_t address, SysblockType type);

}  // namespace omfs
