#include "translator/import/archive/tar_headers.h"

#include "engine/base/text.h"
#include "translator/host/byte_sum.h"

namespace omfs {
namespace {

constexpr size_t kNameWidth = 100;
constexpr size_t kSizeAt = 124;
constexpr size_t kTimeAt = 136;
constexpr size_t kTypeAt = 156;
constexpr size_t kMagicAt = 257;
constexpr Range kPrefix{345, 155};
constexpr size_t kOffsetAt = 369;
constexpr Range kChecksum{148, 8};
constexpr uint64_t kLargestSize = uint64_t{1} << 62;

std::optional<uint64_t> octal_at(ConstBytes header, size_t offset, size_t width) {
  return parse_unsigned(trim(load_padded(header, offset, width)), 8);
}

uint64_t number_at(ConstBytes header, size_t at) {
  const bool is_binary = header[at] == 0x80;
  return std::min(
      is_binary ? load_be<uint64_t>(header, at + 4) : octal_at(header, at, 12).value_or(0),
      kLargestSize);
}

// Digits up to the field's last byte, which ends them.
std::optional<uint64_t> full_octal_at(ConstBytes header, size_t offset, size_t digits) {
  if (header[offset + digits] != 0 && header[offset + digits] != ' ') return std::nullopt;
  uint64_t value = 0;
  for (const uint8_t digit : header.subspan(offset, digits)) {
    if (digit < '0' || digit > '7') return std::nullopt;
    value = value << 3 | (digit & 7U);
  }
  return value;
}

uint64_t checksum_of(ConstBytes header) {
  uint64_t sum = sum_of_bytes(header.first<kTarRecord>()) + kChecksum.length * ' ';
  for (const uint8_t byte : header.subspan(kChecksum.start, kChecksum.length)) sum -= byte;
  return sum;
}

// Some old tars summed signed bytes.
bool is_header(ConstBytes bytes) {
  if (bytes.size() < kTarRecord) return false;
  uint64_t sum = 0;
  uint64_t high_bytes = 0;
  for (size_t at = 0; at < kTarRecord; ++at) {
    const uint8_t byte = at >= kChecksum.start && at < kChecksum.end() ? ' ' : bytes[at];
    sum += byte;
    high_bytes += byte / 128;
  }
  const std::optional<uint64_t> stated = octal_at(bytes, kChecksum.start, kChecksum.length);
  return stated == sum || stated == sum - 256 * high_bytes;
}

bool describes_next(uint8_t type) {
  return std::string_view("xgLK").find(static_cast<char>(type)) != std::string_view::npos;
}

std::optional<std::string> pax_value(std::string_view records, std::string_view key) {
  const size_t at = records.find(" " + std::string(key) + "=");
  if (at == std::string_view::npos) return std::nullopt;
  records.remove_prefix(at + key.size() + 2);
  return std::string(records.substr(0, records.find('\n')));
}

uint64_t pax_number(std::string_view records, std::string_view key) {
  return parse_unsigned(pax_value(records, key).value_or("")).value_or(0);
}

}  // namespace

bool starts_as_tar(ConstBytes start) {
  return has_text_at(start, kMagicAt, "ustar") || is_header(start);
}

std::optional<PlainTarHeader> decode_plain_tar_header(ConstBytes header) {
  using namespace std::string_view_literals;
  if (header.size() != kTarRecord) return std::nullopt;
  // GNU has a sparse file's map where ustar has its prefix.
  const bool is_known =
      has_text_at(header, kMagicAt,
                  "ustar\0"
                  "00"sv) ||
      (has_text_at(header, kMagicAt, "ustar  \0"sv) && all_zero(header.subspan(kPrefix.start)));
  const std::string_view prefix = load_padded(header, kPrefix.start, kPrefix.length);
  const std::string_view name = load_padded(header, 0, kNameWidth);
  const std::optional<uint64_t> size = full_octal_at(header, kSizeAt, 11);
  const std::optional<uint64_t> seconds = full_octal_at(header, kTimeAt, 11);
  const bool is_folder = header[kTypeAt] == '5' && size == 0U;
  const bool is_file = header[kTypeAt] == '0' && !name.ends_with('/');
  if (!is_known || !size || !seconds || !(is_file || is_folder) || name.empty() ||
      prefix.ends_with('/') || full_octal_at(header, kChecksum.start, 6) != checksum_of(header))
    return std::nullopt;
  return PlainTarHeader{
      prefix.empty() ? std::string(name) : std::string(prefix).append("/").append(name), is_folder,
      *size, *seconds};
}

TarVolumeStart tar_volume_start(ConstBytes start) {
  TarVolumeStart found;
  for (uint64_t at = 0; at < start.size() && is_header(start.subspan(at));) {
    const ConstBytes header = start.subspan(at, kTarRecord);
    const uint8_t type = header[kTypeAt];
    at += kTarRecord;
    if (type == 'M') {
      return {at, std::string(load_padded(header, 0, kNameWidth)), number_at(header, kSizeAt),
              number_at(header, kOffsetAt)};
    }
    if (type != 'V' && !describes_next(type)) {
      // In pax, an ordinary header stands for the rest of the file.
      if (found.continued) found.length = at;
      break;
    }
    const std::string_view body = text_of(start.subspan(at)).substr(0, number_at(header, kSizeAt));
    at += round_up(body.size(), kTarRecord);
    if (type == 'V' || (type == 'g' && pax_value(body, "GNU.volume.label"))) found.length = at;
    if (type == 'g' && !found.continued) {
      found.continued = pax_value(body, "GNU.volume.filename");
      found.remaining = pax_number(body, "GNU.volume.size");
      found.offset = pax_number(body, "GNU.volume.offset");
    }
  }
  return found;
}

TarEnd tar_end(JoinedStream& tar, uint64_t from) {
  TarEnd end{TarEnd::Kind::between_files, from, {}, 0};
  uint64_t pax_size = 0;
  for (uint64_t at = from; at < tar.size();) {
    const Buffer header = tar.read_at(at, kTarRecord);
    if (!is_header(header)) {
      end.kind = all_zero(header) ? TarEnd::Kind::marked : TarEnd::Kind::unknown;
      break;
    }
    const uint8_t type = header[kTypeAt];
    uint64_t size = number_at(header, kSizeAt);
    if (type == 'x') {
      const Buffer records = tar.read_at(at + kTarRecord, std::min(size, kMiB));
      pax_size = pax_number(text_of(records), "size");
    } else if (!describes_next(type)) {
      if (pax_size == 0) end.last_header = at;
      size = std::max(size, std::min(std::exchange(pax_size, 0), kLargestSize));
    }
    if (type == 'x' && pax_size != 0) end.last_header = at;
    at += kTarRecord;
    if (at + size > tar.size() && !describes_next(type)) {
      return {TarEnd::Kind::inside_file, end.last_header,
              std::string(load_padded(header, 0, kNameWidth)), at + size - tar.size()};
    }
    at += round_up(size, kTarRecord);
  }
  return end;
}

}  // namespace omfs
