#include "translator/karma/karma_format.h"

#include <array>

#include "engine/base/bytes.h"
#include "engine/base/text.h"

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

std::string unescape_playlist(std::string_view tag) {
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

std::optional<uint32_t> fid_of(std::string_view folder, std::string_view file) {
  if (folder.size() != 6 || folder[0] != '_' || file.size() != 3) return std::nullopt;
  const std::string digits = std::string(folder.substr(1)).append(file);
  const std::optional<uint64_t> fid =
      digits == ascii_lower(digits) ? parse_unsigned(digits, 16) : std::nullopt;
  return fid ? std::optional(static_cast<uint32_t>(*fid)) : std::nullopt;
}

std::string_view ending_for_codec(std::string_view codec) {
  const std::string name = ascii_lower(trim(codec));
  const auto* match = std::find_if(kCodecs.begin(), kCodecs.end(),
                                   [&](const Codec& each) { return each.name == name; });
  return match == kCodecs.end() ? "" : match->ending;
}

std::string_view ending_for_content(std::string_view start) {
  const auto* match = std::find_if(kCodecs.begin(), kCodecs.end(), [&](const Codec& each) {
    return start.starts_with(each.magic);
  });
  return match == kCodecs.end() ? "" : match->ending;
}

}  // namespace omfs
