#include "translator/import/library/playlist_file.h"

#include "engine/base/text.h"
#include "translator/karma/karma_format.h"

namespace omfs {
namespace {

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

std::string from_utf16(ConstBytes bytes, bool big_endian) {
  const auto unit = [&](size_t at) -> char32_t {
    if (at + 2 > bytes.size()) return 0;
    return big_endian ? load_be<uint16_t>(bytes, at) : load_le<uint16_t>(bytes, at);
  };
  std::string text;
  for (size_t at = 0; at + 2 <= bytes.size(); at += 2) {
    char32_t character = unit(at);
    if ((character & 0xFC00) == 0xD800 && (unit(at + 2) & 0xFC00) == 0xDC00) {
      at += 2;
      character = 0x10000 + ((character & 0x3FF) << 10 | (unit(at) & 0x3FF));
    } else if ((character & 0xF800) == 0xD800) {
      character = 0xFFFD;
    }
    append_character(text, character);
  }
  return text;
}

// Without a mark, UTF-16 shows by the side on which the zeros of its ASCII fall.
std::string in_eight_bits(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF"))
    return from_utf16(bytes_of(bytes), bytes[0] == '\xFE');
  const size_t end = bytes.find_last_not_of('\0') + 1;
  size_t even = 0;
  size_t odd = 0;
  for (size_t at = 0; at < end; ++at) (at % 2 == 0 ? even : odd) += bytes[at] == '\0' ? 1U : 0U;
  return std::max(even, odd) > end / 8 ? from_utf16(bytes_of(bytes), even > odd)
                                       : std::string(bytes);
}

// Files that were joined have a mark in the middle.
std::string_view bare(std::string_view line) {
  while (line.starts_with(kUtf8Mark)) line.remove_prefix(kUtf8Mark.size());
  line = trim(line);
  const bool quoted = line.size() > 2 && line.front() == '"' && line.back() == '"';
  return quoted ? line.substr(1, line.size() - 2) : line;
}

// Leaves the values of "File1=" and so on, if there is any such line or the header.
void reduce_pls(std::vector<PlaylistLine>& lines) {
  std::multimap<uint64_t, PlaylistLine> files;
  bool has_header = false;
  for (const PlaylistLine& line : lines) {
    const size_t equals = line.text.find('=');
    const std::string key = ascii_lower(trim(std::string_view(line.text).substr(0, equals)));
    has_header = has_header || key == "[playlist]";
    const std::optional<uint64_t> place = key.starts_with("file") && equals != std::string::npos
                                              ? parse_unsigned(key.substr(4), 10)
                                              : std::nullopt;
    if (!place) continue;
    files.emplace(*place,
                  PlaylistLine{std::string(bare(line.text.substr(equals + 1))), line.number});
  }
  if (!has_header && files.empty()) return;
  lines.clear();
  for (auto& [place, line] : files) lines.push_back(std::move(line));
}

std::string without_percent_escapes(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const std::optional<uint64_t> byte =
        text[0] == '%' && text.size() >= 3 ? parse_unsigned(text.substr(1, 2), 16) : std::nullopt;
    plain += byte ? static_cast<char>(*byte) : text[0];
    text.remove_prefix(byte ? 3 : 1);
  }
  return plain;
}

}  // namespace

bool is_playlist_name(std::string_view path) {
  const std::string ending = ending_of(path);
  return ending == ".m3u" || ending == ".m3u8" || ending == ".pls";
}

std::optional<std::vector<PlaylistLine>> parse_playlist_file(std::string_view bytes,
                                                             const Charset& charset) {
  std::string text = in_eight_bits(bytes);
  // DOS ends a text with Ctrl-Z.
  text.resize(text.find_last_not_of(std::string_view("\0\x1A", 2)) + 1);
  if (text.find('\0') != std::string::npos) return std::nullopt;
  std::vector<PlaylistLine> lines;
  size_t number = 0;
  for (std::string_view rest = text; !rest.empty();) {
    const size_t end = std::min(rest.find_first_of("\r\n"), rest.size());
    const std::string_view line = bare(rest.substr(0, end));
    rest.remove_prefix(end);
    rest.remove_prefix(rest.starts_with("\r\n") ? 2 : std::min<size_t>(rest.size(), 1));
    ++number;
    if (!line.empty() && !line.starts_with("#EXT"))
      lines.push_back({charset.to_utf8(line), number, line[0] == '#'});
  }
  reduce_pls(lines);
  return lines;
}

std::vector<std::string> paths_meant_by(std::string_view line, const Charset& charset) {
  const bool is_uri = ascii_lower(line.substr(0, 5)) == "file:";
  const size_t colon = line.find("://");
  if (!is_uri && colon != std::string_view::npos && colon > 1 && line.find('/') > colon) return {};
  std::vector<std::string> paths{std::string(line.substr(is_uri ? 5 : 0))};
  const std::string unescaped = charset.to_utf8(without_percent_escapes(paths[0]));
  if (unescaped != paths[0]) paths.insert(is_uri ? paths.begin() : paths.end(), unescaped);
  for (std::string& path : paths) {
    std::replace(path.begin(), path.end(), '\\', '/');
    if (path.size() > 2 && path[1] == ':' && path[2] == '/') path.erase(0, 2);
  }
  return paths;
}

}  // namespace omfs
