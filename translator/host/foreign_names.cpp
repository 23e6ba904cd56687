#include "translator/host/foreign_names.h"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdlib>

#include "engine/base/limits.h"
#include "engine/base/text.h"
#include "translator/host/charset.h"
#include "translator/host/upcase.h"

namespace omfs {
namespace {

constexpr bool is_forbidden(char32_t character) {
  switch (character) {
    case U'"':
    case U'*':
    case U'/':
    case U':':
    case U'<':
    case U'>':
    case U'?':
    case U'\\':
    case U'|':
    case 0xFFFE:
    case 0xFFFF:
      return true;
    default:
      return character < 0x20;
  }
}

// macOS refuses a code point that Unicode has not given out.
bool is_unassigned(char32_t character) {
  return character >= 0x80 &&
         utf8proc_category(static_cast<utf8proc_int32_t>(character)) == UTF8PROC_CATEGORY_CN;
}

template <typename Test>
std::string with_underscores(std::string_view utf8, Test is_refused) {
  std::string name;
  name.reserve(utf8.size());
  while (!utf8.empty()) {
    const char32_t character = take_character(utf8).value_or(U'_');
    append_character(name, is_refused(character, utf8) ? U'_' : character);
  }
  return name;
}

// Most names have only characters that need no second look.
bool has_plain_characters(std::string_view name) {
  static constexpr std::array<bool, 256> kIsPlain = [] {
    std::array<bool, 256> table{};
    for (char32_t character = 0; character < 0x80; ++character)
      table[character] = !is_forbidden(character) && character != U'#' && character != U'%';
    return table;
  }();
  return std::all_of(name.begin(), name.end(),
                     [](char byte) { return kIsPlain[static_cast<uint8_t>(byte)]; });
}

// Windows takes these for devices, whatever follows a dot.
bool is_device_name(std::string_view stem) {
  constexpr auto kDevices =
      std::to_array<std::string_view>({"con", "prn", "aux", "nul", "conin$", "conout$"});
  stem = stem.substr(0, stem.find_last_not_of(' ') + 1);
  if (stem.size() > kDevices.back().size()) return false;
  const std::string name = ascii_lower(stem);
  if (!name.starts_with("com") && !name.starts_with("lpt"))
    return std::find(kDevices.begin(), kDevices.end(), name) != kDevices.end();
  const std::string_view number = stem.substr(3);
  return (number.size() == 1 && number[0] >= '1' && number[0] <= '9') || number == "¹" ||
         number == "²" || number == "³";
}

// `name` has no forbidden character.
std::string as_windows_name(std::string name) {
  const std::string_view stem = std::string_view(name).substr(0, name.find('.'));
  if (is_device_name(stem)) name.insert(stem.size(), 1, '_');
  if (name.size() > kMaxNameBytes) name = fit_name(name);
  if (name.ends_with('.') || name.ends_with(' ')) name.back() = '_';
  if (name.starts_with(' ')) name.front() = '_';
  return name;
}

// VLC reads a playlist's lines as URLs, in which these start a fragment and an escape.
bool is_unportable(char32_t character, std::string_view rest) {
  const auto is_hex = [](char digit) { return std::isxdigit(static_cast<uint8_t>(digit)) != 0; };
  return is_forbidden(character) || is_unassigned(character) || character == U'#' ||
         (character == U'%' && rest.size() >= 2 && is_hex(rest[0]) && is_hex(rest[1]));
}

// To macOS, a letter with an accent is the same as the letter and then the accent.
std::string composed(std::string utf8) {
  if (is_ascii(utf8)) return utf8;
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> text(
      utf8proc_NFC(reinterpret_cast<const utf8proc_uint8_t*>(utf8.c_str())), &std::free);
  return text ? reinterpret_cast<const char*>(text.get()) : utf8;
}

}  // namespace

std::string without_forbidden(std::string_view utf8) {
  return with_underscores(
      utf8, [](char32_t character, std::string_view) { return is_forbidden(character); });
}

// Systems differ in what they fold, so this folds all that exFAT or Unicode does.
std::string fold_case(std::string_view utf8) {
  std::string folded(utf8);
  if (is_ascii(utf8)) {
    for (char& letter : folded)
      letter = static_cast<char>(letter >= 'a' && letter <= 'z' ? letter - 32 : letter);
    return folded;
  }
  folded.clear();
  while (!utf8.empty()) {
    char32_t character = take_character(utf8).value_or(U'_');
    if (character <= UINT16_MAX) character = exfat_upcase(static_cast<char16_t>(character));
    append_character(
        folded, static_cast<char32_t>(utf8proc_toupper(static_cast<utf8proc_int32_t>(character))));
  }
  return folded;
}

std::string as_plainest_name(std::string_view portable) {
  constexpr size_t kMostBytes = 64;
  constexpr size_t kEndBytes = 16;  // so that the ending stays
  std::string name = with_underscores(
      portable, [](char32_t character, std::string_view) { return character > U'~'; });
  if (name.size() > kMostBytes) name.erase(kMostBytes - kEndBytes, name.size() - kMostBytes);
  return name;
}

NameRule fat_name_rule(const std::string& charset) {
  const Charset reader(charset);
  return {.allow =
              [reader](std::string_view name) {
                return as_windows_name(has_plain_characters(name)
                                           ? std::string(name)
                                           : without_forbidden(reader.to_utf8(name)));
              },
          .key = [reader](std::string_view name) { return fold_case(reader.to_utf8(name)); }};
}

NameRule portable_name_rule(const std::string& charset) {
  const Charset reader(charset);
  return {.allow =
              [reader](std::string_view name) {
                return as_windows_name(has_plain_characters(name)
                                           ? std::string(name)
                                           : with_underscores(reader.to_utf8(name), is_unportable));
              },
          .key =
              [reader](std::string_view name) {
                return is_ascii(name) ? fold_case(name) : fold_case(composed(reader.to_utf8(name)));
              }};
}

}  // namespace omfs
