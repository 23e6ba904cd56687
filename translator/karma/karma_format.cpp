#include "translator/karma/karma_format.h"

#include <fmt/core.h>

#include <array>

#include "engine/base/text.h"
#include "engine/format/internal/media.h"

namespace omfs {
namespace {

constexpr uint32_t kPlaylistMagic = 0x2FF;

struct Codec {
  std::string_view name;
  std::string_view ending;
  std::string_view magic;
};

constexpr auto kCodecs = std::to_array<Codec>({
    {"mp3", ".mp3", "ID3"},
    {"mp3", ".mp3", "\xFF\xFB"},
    {"vorbis", ".ogg", "OggS"},
    {"flac", ".flac", "fLaC"},
    {"wma", ".wma", "\x30\x26\xB2\x75"},
    {"wave", ".wav", "RIFF"},
    {"wav", ".wav", "RIFF"},
});

template <typename Predicate>
std::string_view ending_where(const Predicate& fits) {
  const auto* match = std::find_if(kCodecs.begin(), kCodecs.end(), fits);
  return match == kCodecs.end() ? "" : match->ending;
}

std::optional<uint32_t> lower_case_hex(std::string_view digits, size_t count) {
  const std::optional<uint64_t> number = digits.size() == count && digits == ascii_lower(digits)
                                             ? parse_unsigned(digits, 16)
                                             : std::nullopt;
  return number ? std::optional(static_cast<uint32_t>(*number)) : std::nullopt;
}

}  // namespace

Tags::Tags(std::string_view text) {
  for (const std::string_view line : split(text, '\n')) {
    const size_t equals = line.find('=');
    if (equals != std::string_view::npos)
      values_.insert_or_assign(std::string(line.substr(0, equals)), line.substr(equals + 1));
  }
}

std::string_view Tags::text(std::string_view key) const {
  const auto value = values_.find(key);
  return value == values_.end() ? std::string_view() : value->second;
}

std::optional<uint64_t> Tags::number(std::string_view key) const {
  return parse_unsigned(trim(text(key)));
}

void Tags::set(std::string_view key, std::string_view text) {
  if (text.empty()) {
    values_.erase(std::string(key));
    return;
  }
  std::string& value = values_[std::string(key)] = text;
  std::replace_if(
      value.begin(), value.end(), [](char c) { return c == '\n' || c == '\r' || c == '\0'; }, ' ');
}

void Tags::set(std::string_view key, uint64_t number) {
  set(key, number == 0 ? "" : std::to_string(number));
}

std::optional<std::vector<PlaylistMember>> decode_playlist(std::string_view bytes) {
  std::vector<PlaylistMember> members;
  if (bytes.empty()) return members;
  const ConstBytes words = bytes_of(bytes);
  if (words.size() % 8 != 4 || load_le<uint32_t>(words, 0) != kPlaylistMagic) return std::nullopt;
  for (size_t offset = 4; offset < words.size(); offset += 8) {
    members.push_back({load_le<uint32_t>(words, offset), load_le<uint32_t>(words, offset + 4)});
  }
  return members;
}

std::string encode_playlist(std::span<const PlaylistMember> members) {
  Buffer words(4 + 8 * members.size());
  store_le<uint32_t>(words, 0, kPlaylistMagic);
  for (size_t index = 0; index < members.size(); ++index) {
    store_le<uint32_t>(words, 4 + 8 * index, members[index].fid);
    store_le<uint32_t>(words, 8 + 8 * index, members[index].generation);
  }
  return std::string(text_of(words));
}

std::string unescape_binary(std::string_view tag) {
  std::string bytes;
  while (!tag.empty()) {
    const std::optional<uint64_t> hex = tag.starts_with("\\x") && tag.size() >= 4
                                            ? parse_unsigned(tag.substr(2, 2), 16)
                                            : std::nullopt;
    const bool pair = tag.starts_with("\\\\") || tag.starts_with("\\n");
    bytes += hex ? static_cast<char>(*hex) : tag.starts_with("\\n") ? '\n' : tag[0];
    tag.remove_prefix(hex ? 4 : pair ? 2 : 1);
  }
  return bytes;
}

std::string escape_binary(std::string_view bytes) {
  std::string tag;
  for (const char byte : bytes) {
    if (byte == '\\' || byte == '\n') {
      tag += byte == '\n' ? "\\n" : "\\\\";
    } else if (static_cast<uint8_t>(byte) < 0x20) {
      // libkarma misreads lower-case digits.
      tag += fmt::format("\\x{:02X}", static_cast<uint8_t>(byte));
    } else {
      tag += byte;
    }
  }
  return tag;
}

std::optional<uint32_t> number_of_group(std::string_view folder) {
  const std::optional<uint32_t> digits =
      folder.starts_with('_') ? lower_case_hex(folder.substr(1), 5) : std::nullopt;
  return digits ? std::optional(*digits << 12) : std::nullopt;
}

std::optional<uint32_t> number_in_group(std::string_view file) { return lower_case_hex(file, 3); }
std::string group_name(uint32_t number) { return fmt::format("_{:05x}", number >> 12); }
std::string name_in_group(uint32_t number) { return fmt::format("{:03x}", number & 0xFFF); }

std::string_view ending_for_codec(std::string_view codec) {
  const std::string name = ascii_lower(trim(codec));
  return ending_where([&](const Codec& each) { return each.name == name; });
}

std::string_view ending_for_content(ConstBytes start) {
  const std::string_view sure = media_ending(start);
  if (!sure.empty()) return sure;
  // Among a Karma's files, the first bytes of a damaged tune are evidence enough.
  return ending_where([&](const Codec& each) { return has_text_at(start, 0, each.magic); });
}

std::string ending_of(std::string_view name) {
  return ascii_lower(name.substr(std::min(name.rfind('.'), name.size())));
}

bool is_tune_ending(std::string_view ending) {
  return !ending_where([&](const Codec& each) { return each.ending == ending; }).empty();
}

}  // namespace omfs
