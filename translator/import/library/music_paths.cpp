#include "translator/import/library/music_paths.h"

#include <utf8proc.h>

#include <array>
#include <memory>
#include <utility>

#include "engine/base/text.h"
#include "translator/karma/tag_names.h"

namespace omfs {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::string_view kDash = " - ";

constexpr auto kSystemFolders = std::to_array<std::string_view>(
    {"__macosx", ".appledouble", ".spotlight-v100", ".fseventsd", ".trashes", ".temporaryitems",
     ".documentrevisions-v100", "$recycle.bin", "system volume information"});
constexpr auto kSystemFiles = std::to_array<std::string_view>(
    {".ds_store", ".localized", ".apdisk", ".volumeicon.icns", "icon\r", "thumbs.db", "ehthumbs.db",
     "desktop.ini", "albumartsmall.jpg"});
constexpr auto kOtherAudioEndings = std::to_array<std::string_view>(
    {".m4a", ".m4b", ".m4p",  ".aac", ".ac3", ".dts", ".mp2",  ".mpc",
     ".ape", ".wv",  ".opus", ".oga", ".spx", ".aif", ".aiff", ".au",
     ".caf", ".mka", ".ra",   ".shn", ".dsf", ".dff", ".aa",   ".aax"});

bool is_among(std::span<const std::string_view> names, std::string_view name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

std::string mapped(std::string_view utf8, int options) {
  utf8proc_uint8_t* result = nullptr;
  const utf8proc_ssize_t length = utf8proc_map(bytes_of(utf8).data(), std::ssize(utf8), &result,
                                               static_cast<utf8proc_option_t>(options));
  const std::unique_ptr<void, void (*)(void*)> owner(result, std::free);
  return std::string(length < 0 ? utf8 : text_of({result, static_cast<size_t>(length)}));
}

// Such as "CD1" or "Disc 2".
bool is_disc_folder(std::string_view name) {
  const size_t digits = name.find_last_not_of(kDigits) + 1;
  const std::string word = ascii_lower(trim(name.substr(0, digits)));
  return digits < name.size() && (word == "cd" || word == "disc" || word == "disk");
}

// Takes "03 ", "03. ", "03 - " or "1-03 " from the start of a title. Returns 0 if there is none.
uint64_t take_track(std::string_view& title) {
  const bool has_disc = title.find_first_not_of(kDigits) == 1 && title[1] == '-' &&
                        title.find_first_not_of(kDigits, 2) == 4;
  const std::string_view text = title.substr(has_disc ? 2 : 0);
  const size_t digits = std::min(text.find_first_not_of(kDigits), text.size());
  const size_t rest = text.find_first_not_of(" .-_", digits);
  if (digits == 0 || digits > 3 || rest == digits) return 0;
  if (rest != std::string_view::npos) title = text.substr(rest);
  return parse_unsigned(text.substr(0, digits), 10).value_or(0);
}

// Takes "Name - " from the start of a text.
std::string_view take_prefix(std::string_view& text) {
  const size_t dash = text.find(kDash);
  if (dash == std::string_view::npos || dash + kDash.size() == text.size()) return "";
  return std::exchange(text, text.substr(dash + kDash.size())).substr(0, dash);
}

}  // namespace

std::string_view name_in(std::string_view path) { return path.substr(path.rfind('/') + 1); }

std::string_view stem_in(std::string_view path) {
  const std::string_view name = name_in(path);
  const size_t dot = name.rfind('.');
  const bool has_ending = dot != 0 && dot != std::string_view::npos && name.size() - dot <= 5 &&
                          name.find(' ', dot) == std::string_view::npos;
  return has_ending ? name.substr(0, dot) : name;
}

std::string composed(std::string_view utf8) {
  return is_ascii(utf8) ? std::string(utf8) : mapped(utf8, UTF8PROC_STABLE | UTF8PROC_COMPOSE);
}

std::string folded(std::string_view utf8) {
  return is_ascii(utf8) ? ascii_lower(utf8)
                        : mapped(utf8, UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_CASEFOLD);
}

bool is_system_litter(std::string_view path, bool is_tune) {
  const std::string lower = ascii_lower(path);
  const std::vector<std::string_view> names = split(lower, '/');
  const std::string_view name = names.back();
  return std::any_of(names.begin(), names.end() - 1,
                     [](std::string_view folder) { return is_among(kSystemFolders, folder); }) ||
         (!is_tune && (name.starts_with("._") || name.starts_with("albumart_{") ||
                       is_among(kSystemFiles, name)));
}

bool has_audio_ending(std::string_view path) {
  const std::string ending = ending_of(name_in(path));
  return is_tune_ending(ending) || is_among(kOtherAudioEndings, ending);
}

void fill_tags_from_path(Tags& tags, std::string_view utf8_path) {
  if (!tags.text("title").empty()) return;
  const std::string path = composed(utf8_path);
  std::string_view title = stem_in(path);
  uint64_t track = take_track(title);
  if (!names_a_tune(tags)) {
    std::vector<std::string_view> folders = split(path, '/');
    folders.pop_back();
    if (!folders.empty() && is_disc_folder(folders.back())) folders.pop_back();
    std::string_view album = folders.empty() ? "" : folders.back();
    std::string_view artist = folders.size() < 2 ? "" : folders[folders.size() - 2];
    // "Artist - Album" and "Artist - Title", where no folder gives another artist.
    for (std::string_view* text : {&album, &title}) {
      std::string_view rest = *text;
      const std::string_view prefix = take_prefix(rest);
      const bool is_artist = artist.empty() ? text == &album || track == 0 : prefix == artist;
      if (prefix.empty() || !is_artist) continue;
      artist = prefix;
      *text = rest;
      if (track == 0 && text == &title) track = take_track(title);
    }
    tags.set("artist", artist);
    tags.set("source", album);
  }
  tags.set("title", title);
  if (tags.text("tracknr").empty()) tags.set("tracknr", track);
}

}  // namespace omfs
