#include <sys/stat.h>

#include "translator/import/archive/rar_block.h"
#include "translator/import/archive/stored_checksum.h"
#include "translator/import/archive/windows_time.h"

namespace omfs {
namespace rar5 {
namespace {

enum Type : uint8_t { kMain = 1, kFile = 2, kEncryption = 4, kEnd = 5 };
enum BlockFlag : uint8_t { kHasRecords = 1, kHasData = 2, kContinued = 8, kContinues = 16 };
enum MainFlag : uint8_t { kVolume = 1, kHasNumber = 2, kSolidArchive = 4 };
enum FileFlag : uint8_t { kFolder = 1, kHasTime = 2, kHasCrc = 4, kNoSize = 8 };
enum Record : uint8_t { kCipher = 1, kHash = 2, kTimes = 3, kVersion = 4, kRedirection = 5 };
enum TimeFlag : uint8_t { kUnixTimes = 1, kHasModified = 2, kHasNanoseconds = 16 };
enum Redirection : uint8_t { kHardLink = 4, kCopy = 5 };

constexpr uint64_t kAlgorithmBits = 0x3F;
constexpr uint64_t kSolidBit = 0x40;
constexpr uint64_t kMethodBits = 0x380;
constexpr uint64_t kUnixHost = 1;

// Past the end it gives zeros, and is no longer sound.
class Fields {
 public:
  explicit Fields(ConstBytes bytes) : rest_(bytes) {}

  bool sound() const { return sound_; }
  size_t left() const { return rest_.size(); }

  ConstBytes bytes(uint64_t count) {
    sound_ = sound_ && count <= rest_.size();
    const ConstBytes taken = rest_.first(std::min(count, rest_.size()));
    rest_ = rest_.subspan(taken.size());
    return taken;
  }

  template <typename T>
  T fixed() {
    const ConstBytes taken = bytes(sizeof(T));
    return taken.size() == sizeof(T) ? load_le<T>(taken, 0) : 0;
  }

  uint64_t number() {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
      const uint64_t byte = fixed<uint8_t>();
      value |= (byte & 0x7F) << shift;
      if (byte < 0x80) break;
    }
    return value;
  }

  std::string text() { return std::string(text_of(bytes(number()))); }

 private:
  ConstBytes rest_;
  bool sound_ = true;
};

Buffer numbers(std::initializer_list<uint64_t> values) {
  Buffer bytes;
  for (uint64_t value : values) {
    for (; value >= 0x80; value >>= 7) bytes.push_back(static_cast<uint8_t>(value | 0x80));
    bytes.push_back(static_cast<uint8_t>(value));
  }
  return bytes;
}

void append(Buffer& bytes, ConstBytes more) { bytes.insert(bytes.end(), more.begin(), more.end()); }

void append_counted(Buffer& bytes, ConstBytes more) {
  append(bytes, numbers({more.size()}));
  append(bytes, more);
}

struct Header {
  RarBlock block;
  uint64_t size = 0;
  uint64_t mode = 0;
  uint64_t compression = 0;
  Buffer records;  // those that libarchive should see
};

std::optional<uint64_t> modified_ms(Fields times) {
  const uint64_t flags = times.number();
  if ((flags & kHasModified) == 0) return std::nullopt;
  if ((flags & kUnixTimes) == 0) return windows_time_ms(times.fixed<uint64_t>());
  const uint64_t seconds = times.fixed<uint32_t>();
  times.bytes(4 * ((flags >> 2 & 1) + (flags >> 3 & 1)));
  return seconds * 1000 +
         ((flags & kHasNanoseconds) != 0 ? times.fixed<uint32_t>() / 1'000'000 : 0);
}

// libarchive knows hard links, but gives a reference to an identical file as an empty one.
void decode_redirection(Fields record, Header& header) {
  const uint64_t kind = record.number();
  record.number();
  header.block.crc.reset();
  if (kind != kHardLink && kind != kCopy) {
    header.mode = S_IFLNK;
    return;
  }
  Buffer link = numbers({kRedirection, kHardLink, 0});
  append_counted(link, bytes_of(record.text()));
  append_counted(header.records, link);
}

void decode_record(ConstBytes bytes, Header& header) {
  Fields record(bytes);
  const uint64_t kind = record.number();
  if (kind == kCipher) header.block.encrypted = true;
  if (kind == kHash || kind == kVersion) append_counted(header.records, bytes);
  if (kind == kTimes) header.block.time_ms = modified_ms(record);
  if (kind == kRedirection) decode_redirection(record, header);
}

void decode_file(Fields& fields, uint64_t records_size, Header& header) {
  RarBlock& block = header.block;
  const uint64_t flags = fields.number();
  header.size = fields.number();
  const uint64_t attributes = fields.number();
  if ((flags & kHasTime) != 0) block.time_ms = uint64_t{fields.fixed<uint32_t>()} * 1000;
  if ((flags & kHasCrc) != 0) block.crc = fields.fixed<uint32_t>();
  header.compression = fields.number();
  const bool is_unix = fields.number() == kUnixHost;
  header.mode = (flags & kFolder) != 0 ? S_IFDIR : is_unix ? attributes : S_IFREG;
  block.name = fields.text();
  block.compressed = (header.compression & kMethodBits) != 0 && block.data_size != 0;
  block.is_solid = (header.compression & kSolidBit) != 0;
  if ((flags & kNoSize) != 0) block.unreadable = "has a file of no stated size";
  if (block.compressed && (header.compression & kAlgorithmBits) != 0)
    block.unreadable = "is packed with the method of rar 7";
  fields.bytes(fields.left() - std::min(records_size, fields.left()));
  while (fields.left() != 0) decode_record(fields.bytes(fields.number()), header);
}

std::optional<Header> decode_header(ConstBytes bytes) {
  Fields fields(bytes);
  if (bytes.size() < kShortestRarBlock || fields.fixed<uint32_t>() != crc32_of(bytes.subspan(4)))
    return std::nullopt;
  fields.number();
  const uint64_t type = fields.number();
  const uint64_t flags = fields.number();
  const uint64_t records_size = (flags & kHasRecords) != 0 ? fields.number() : 0;
  Header header;
  RarBlock& block = header.block;
  block.data_size = (flags & kHasData) != 0 ? fields.number() : 0;
  if (type == kFile) {
    block.kind = RarBlock::Kind::file;
    block.continued = (flags & kContinued) != 0;
    block.continues = (flags & kContinues) != 0;
    decode_file(fields, records_size, header);
  } else if (type == kMain) {
    block.kind = RarBlock::Kind::main;
    const uint64_t main_flags = fields.number();
    block.is_volume = (main_flags & kVolume) != 0;
    block.is_solid = (main_flags & kSolidArchive) != 0;
    block.volume_number = (main_flags & kHasNumber) != 0 ? fields.number() : 0;
  } else if (type == kEnd) {
    block.kind = RarBlock::Kind::end;
    block.continues = (fields.number() & 1) != 0;
  } else if (type == kEncryption) {
    block.kind = RarBlock::Kind::encryption;
  }
  return fields.sound() ? std::optional(std::move(header)) : std::nullopt;
}

uint64_t header_size(ConstBytes start) {
  Fields fields(start.subspan(4, 3));
  const uint64_t size = fields.number();
  return kShortestRarBlock - fields.left() + size;
}

std::optional<RarBlock> decode(ConstBytes bytes) {
  std::optional<Header> header = decode_header(bytes);
  return header ? std::optional(std::move(header->block)) : std::nullopt;
}

Buffer sealed(ConstBytes body) {
  Buffer header(4);
  append_counted(header, body);
  store_le<uint32_t>(header, 0, crc32_of(ConstBytes(header).subspan(4)));
  return header;
}

Buffer encode_main(bool is_solid) {
  return sealed(numbers({kMain, 0, is_solid ? uint64_t{kSolidArchive} : 0}));
}

Buffer encode_end() { return sealed(numbers({kEnd, 0, 0})); }

// It has no CRC, since libarchive checks only some, and the reader checks all.
Buffer encode_file(ConstBytes original, uint64_t data_size, bool is_solid) {
  const Header header = decode_header(original).value_or(Header{});
  const bool is_packed = (header.compression & kMethodBits) != 0 && data_size != 0;
  const uint64_t compression = (header.compression & ~kSolidBit) | (is_solid ? kSolidBit : 0);
  Buffer body = numbers({kFile, kHasRecords | kHasData, header.records.size(), data_size,
                         S_ISDIR(header.mode) ? uint64_t{kFolder} : 0, header.size, header.mode,
                         is_packed ? compression : 0, kUnixHost});
  append_counted(body, bytes_of(header.block.name));
  append(body, header.records);
  return sealed(body);
}

constexpr RarCodec kCodec{kRar5Magic, header_size, decode, encode_main, encode_file, encode_end};

}  // namespace
}  // namespace rar5

const RarCodec& rar5_codec() { return rar5::kCodec; }

}  // namespace omfs
