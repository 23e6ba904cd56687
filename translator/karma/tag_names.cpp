#include "translator/karma/tag_names.h"

#include <fmt/core.h>

#include "engine/base/names.h"
#include "engine/base/text.h"

namespace omfs {
namespace {

constexpr size_t kLongestTag = 1024;

std::string_view without_padding(std::string_view value) {
  return trim(value.substr(0, value.find_last_not_of('\0') + 1));
}

// Some programs write "3/12".
uint64_t track_of(const Tags& tags) {
  const std::string_view text = tags.text("tracknr");
  return parse_unsigned(trim(text.substr(0, text.find('/')))).value_or(0);
}

}  // namespace

std::string clean_tag(std::string_view value, const Charset& charset, std::string_view otherwise) {
  const std::string utf8 = charset.to_utf8(without_padding(value));
  std::string text;
  for (std::string_view rest = utf8; !rest.empty() && text.size() < kLongestTag;) {
    const std::optional<char32_t> character = take_character(rest);
    append_character(text, character && !is_control(*character) ? *character : U'_');
  }
  return text.empty() ? std::string(otherwise) : text;
}

bool names_a_tune(const Tags& tags) {
  const auto has = [&](std::string_view key) { return !without_padding(tags.text(key)).empty(); };
  return has("title") || has("artist") || has("source");
}

std::vector<std::string> shelf_path(const Tags& tags, std::string_view untitled,
                                    std::string_view ending, const Charset& charset) {
  const std::string type = clean_tag(tags.text("type"), charset);
  const std::string title = clean_tag(tags.text("title"), charset, untitled);
  std::vector<std::string> path;
  if (type == "playlist") {
    path = {std::string(kPlaylistsFolder), title + ".m3u8"};
  } else if (type == "taxi") {
    path = {std::string(kTaxiFolder), title};
  } else {
    const uint64_t track = track_of(tags);
    path = {clean_tag(tags.text("artist"), charset, "Unknown Artist"),
            clean_tag(tags.text("source"), charset, "Unknown Album"),
            fmt::format("{}{}{}", track == 0 ? "" : fmt::format("{:02} ", track), title, ending)};
  }
  for (std::string& name : path) {
    std::fill_n(name.begin(), std::min(name.find_first_not_of('.'), name.size()), '_');
    name = fit_name(as_path_step(name));
  }
  return path;
}

std::string shelf_path_text(const Tags& tags, const Charset& charset) {
  std::string text;
  for (const std::string& name :
       shelf_path(tags, "", ending_for_codec(tags.text("codec")), charset))
    text.append(text.empty() ? "" : "/").append(name);
  return text;
}

}  // namespace omfs
