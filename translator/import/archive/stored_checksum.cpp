#include "translator/import/archive/stored_checksum.h"

#include <zlib.h>

#include <numeric>

#include "engine/base/text.h"
#include "translator/import/archive/byte_stream.h"

namespace omfs {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kCpioMagic = "070702";
constexpr size_t kCpioHeaderSize = 110;

std::optional<uint32_t> rar_crc(ConstBytes blocks) {
  constexpr uint8_t kFileBlock = 0x74;
  constexpr uint8_t kStored = 0x30;
  constexpr uint16_t kHasData = 0x8000;
  constexpr size_t kFileBlockSize = 32;
  while (blocks.size() >= kFileBlockSize) {
    uint64_t size = load_le<uint16_t>(blocks, 5);
    if (blocks[2] == kFileBlock)
      return blocks[25] == kStored ? std::optional(load_le<uint32_t>(blocks, 16)) : std::nullopt;
    if ((load_le<uint16_t>(blocks, 3) & kHasData) != 0) size += load_le<uint32_t>(blocks, 7);
    if (size == 0 || size > blocks.size()) break;
    blocks = blocks.subspan(size);
  }
  return std::nullopt;
}

}  // namespace

bool StoredChecksum::applies_to(ConstBytes start) {
  return (has_text_at(start, 0, kCpioMagic) || has_text_at(start, 0, "Rar!\x1A\x07\0"sv)) &&
         !starts_as_tar(start);
}

std::optional<StoredChecksum> StoredChecksum::find(ConstBytes headers) {
  if (has_text_at(headers, 0, kCpioMagic) && headers.size() >= kCpioHeaderSize) {
    const std::optional<uint64_t> sum =
        parse_unsigned(text_of(headers.first(kCpioHeaderSize).last(8)), 16);
    return sum ? std::optional(StoredChecksum(false, static_cast<uint32_t>(*sum))) : std::nullopt;
  }
  const std::optional<uint32_t> crc = rar_crc(headers);
  return crc ? std::optional(StoredChecksum(true, *crc)) : std::nullopt;
}

void StoredChecksum::add(ConstBytes bytes) {
  if (bytes.empty()) return;
  sum_ = is_crc_ ? static_cast<uint32_t>(crc32_z(sum_, bytes.data(), bytes.size()))
                 : std::accumulate(bytes.begin(), bytes.end(), sum_);
}

}  // namespace omfs
