#include "translator/import/archive/rar_block.h"
#include "translator/import/archive/stored_checksum.h"

namespace omfs {
namespace rar4 {
namespace {

enum Type : uint8_t { kMain = 0x73, kFile = 0x74, kRecovery = 0x78, kService = 0x7A, kEnd = 0x7B };

enum MainFlag : uint16_t {
  kVolume = 0x01,
  kMainComment = 0x02,
  kSecretHeaders = 0x80,
  kFirstVolume = 0x100
};

enum FileFlag : uint16_t {
  kContinued = 0x01,
  kContinues = 0x02,
  kEncrypted = 0x04,
  kFileComment = 0x08,
  kSolid = 0x10,
  kLarge = 0x100,
  kHasData = 0x8000
};

enum EndFlag : uint16_t { kMoreVolumes = 0x01, kHasDataCrc = 0x02, kHasNumber = 0x08 };

constexpr size_t kMainSize = 13;
constexpr size_t kFileSize = 32;
constexpr uint8_t kStored = 0x30;
constexpr uint8_t kReadableVersion = 29;

uint16_t flags_of(ConstBytes header) { return load_le<uint16_t>(header, 3); }
uint64_t header_size(ConstBytes start) { return load_le<uint16_t>(start, 5); }

bool crc_matches(ConstBytes header, uint8_t type) {
  return (crc32_of(header.subspan(3), crc32_of({&type, 1})) & 0xFFFF) ==
         load_le<uint16_t>(header, 0);
}

// Before version 3 the CRC leaves out a comment in the header, and some blocks have no true one.
bool is_sound(ConstBytes header) {
  const uint8_t type = header[2];
  if (type < kMain || type > kEnd) return false;
  if (crc_matches(header, type)) return true;
  if (type == kMain && (flags_of(header) & kMainComment) != 0 && header.size() > kMainSize)
    return crc_matches(header.first(kMainSize), type);
  if (type == kFile && (flags_of(header) & kFileComment) != 0 && header.size() > kFileSize) {
    const size_t size = kFileSize + load_le<uint16_t>(header, 26);
    return size < header.size() && crc_matches(header.first(size), type);
  }
  return type > kFile && type < kService && type != kRecovery && !crc_matches(header, kFile);
}

bool decode_file(ConstBytes header, RarBlock& block) {
  const uint16_t flags = flags_of(header);
  const size_t name_at = kFileSize + ((flags & kLarge) != 0 ? 8 : 0);
  if (header.size() < name_at || header.size() - name_at < load_le<uint16_t>(header, 26) ||
      header.size() > UINT16_MAX - 8)
    return false;
  block.data_size = load_le<uint32_t>(header, 7);
  if ((flags & kLarge) != 0)
    block.data_size |= uint64_t{load_le<uint32_t>(header, kFileSize)} << 32;
  if (header[2] == kService) return true;
  block.kind = RarBlock::Kind::file;
  block.name = load_padded(header, name_at, load_le<uint16_t>(header, 26));
  block.continued = (flags & kContinued) != 0;
  block.continues = (flags & kContinues) != 0;
  block.encrypted = (flags & kEncrypted) != 0;
  block.compressed = header[25] != kStored && block.data_size != 0;
  block.crc = load_le<uint32_t>(header, 16);
  if (block.compressed && (flags & kSolid) != 0)
    block.unreadable = "is a solid rar from before version 5";
  if (block.compressed && header[24] < kReadableVersion)
    block.unreadable = "is packed with the method of rar 2 or older";
  return true;
}

std::optional<RarBlock> decode(ConstBytes header) {
  if (header.size() < kShortestRarBlock || !is_sound(header)) return std::nullopt;
  const uint16_t flags = flags_of(header);
  RarBlock block;
  if (header[2] == kFile || header[2] == kService) {
    if (!decode_file(header, block)) return std::nullopt;
  } else if (header[2] == kMain) {
    block.kind = (flags & kSecretHeaders) != 0 ? RarBlock::Kind::encryption : RarBlock::Kind::main;
    block.is_volume = (flags & kVolume) != 0;
    if ((flags & kFirstVolume) != 0) block.volume_number = 0;
  } else if (header[2] == kEnd) {
    block.kind = RarBlock::Kind::end;
    block.continues = (flags & kMoreVolumes) != 0;
    const size_t number_at = kShortestRarBlock + ((flags & kHasDataCrc) != 0 ? 4 : 0);
    if ((flags & kHasNumber) != 0 && header.size() >= number_at + 2)
      block.volume_number = load_le<uint16_t>(header, number_at);
  } else if ((flags & kHasData) != 0 && header.size() >= kShortestRarBlock + 4) {
    block.data_size = load_le<uint32_t>(header, 7);
  }
  return block;
}

Buffer sealed(Buffer header, uint8_t type, uint64_t flags) {
  store_le<uint8_t>(header, 2, type);
  store_le<uint16_t>(header, 3, flags);
  store_le<uint16_t>(header, 5, header.size());
  store_le<uint16_t>(header, 0, crc32_of(ConstBytes(header).subspan(2)));
  return header;
}

Buffer encode_main(bool /*is_solid*/) { return sealed(Buffer(kMainSize), kMain, 0); }
Buffer encode_end() { return sealed(Buffer(kShortestRarBlock), kEnd, 0); }

Buffer encode_file(ConstBytes original, uint64_t data_size, bool /*is_solid*/) {
  Buffer header(original.begin(), original.end());
  const uint16_t flags = flags_of(original);
  if ((flags & kLarge) == 0) header.insert(header.begin() + kFileSize, 8, 0);
  store_le<uint32_t>(header, 7, data_size);
  store_le<uint32_t>(header, kFileSize, data_size >> 32);
  header = sealed(std::move(header), kFile,
                  (flags | uint64_t{kLarge}) & ~uint64_t{kContinued | kContinues | kSolid});
  // libarchive takes a header with the name of the one before for a further part of that file. A
  // service block that is named "/" keeps them apart.
  Buffer spacer(kFileSize + 1);
  store_le<uint16_t>(spacer, 26, 1);
  store_text(spacer, kFileSize, "/");
  spacer = sealed(std::move(spacer), kService, kHasData);
  header.insert(header.begin(), spacer.begin(), spacer.end());
  return header;
}

constexpr RarCodec kCodec{kRar4Magic, header_size, decode, encode_main, encode_file, encode_end};

}  // namespace
}  // namespace rar4

const RarCodec& rar4_codec() { return rar4::kCodec; }

}  // namespace omfs
