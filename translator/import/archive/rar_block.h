// The blocks of a rar, in the layout of versions 1.5 to 4 or in that of version 5.
#pragma once

#include <optional>
#include <string>

#include "engine/base/bytes.h"

namespace omfs {

inline constexpr std::string_view kRar4Magic{"Rar!\x1A\x07\0", 7};
inline constexpr std::string_view kRar5Magic{"Rar!\x1A\x07\x01\0", 8};

struct RarBlock {
  enum class Kind { main, file, end, encryption, other };

  Kind kind = Kind::other;
  uint64_t data_size = 0;

  bool is_volume = false;                 // for main
  bool is_solid = false;                  // for main, and for a file that needs those before it
  std::optional<uint64_t> volume_number;  // for main or end; from 0
  bool continues = false;                 // for end or a file: in the next volume

  // For a file.
  bool continued = false;  // from the volume before
  bool encrypted = false;
  bool compressed = false;
  std::string name;
  std::string unreadable;  // what it needs that libarchive lacks
  std::optional<uint32_t> crc;
  std::optional<uint64_t> time_ms;  // if libarchive would drop its fraction
};

struct RarCodec {
  std::string_view magic;

  // From a block's first 7 bytes.
  uint64_t (*header_size)(ConstBytes start);

  // Nothing if it is damaged.
  std::optional<RarBlock> (*decode)(ConstBytes header);

  // These write a rar of one volume, with only what libarchive needs. A file's header is made from
  // that of its last part, which has the checksum of the whole.
  Buffer (*encode_main)(bool is_solid);
  Buffer (*encode_file)(ConstBytes header, uint64_t data_size, bool is_solid);
  Buffer (*encode_end)();
};

inline constexpr size_t kShortestRarBlock = 7;

const RarCodec& rar4_codec();
const RarCodec& rar5_codec();

// Null unless it starts with a rar's magic.
inline const RarCodec* rar_codec_for(ConstBytes start) {
  return has_text_at(start, 0, kRar4Magic)   ? &rar4_codec()
         : has_text_at(start, 0, kRar5Magic) ? &rar5_codec()
                                             : nullptr;
}

// Whether a first block follows the magic.
inline bool is_sound_rar(ConstBytes start) {
  const RarCodec* codec = rar_codec_for(start);
  if (codec == nullptr || start.size() < codec->magic.size() + kShortestRarBlock) return false;
  const ConstBytes rest = start.subspan(codec->magic.size());
  const uint64_t size = codec->header_size(rest);
  if (size > std::min(rest.size(), 64 * kKiB)) return false;
  const std::optional<RarBlock> block = codec->decode(rest.first(size));
  return block &&
         (block->kind == RarBlock::Kind::main || block->kind == RarBlock::Kind::encryption);
}

}  // namespace omfs
