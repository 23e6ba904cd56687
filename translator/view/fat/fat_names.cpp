#include "translator/view/fat/fat_names.h"

#include <chrono>
#include <unordered_map>
#include <unordered_set>

#include "engine/base/text.h"

namespace omfs {
namespace {

constexpr size_t kStemWidth = 8;
constexpr size_t kEndingWidth = 3;

bool is_short_letter(char letter) {
  return (letter >= 'A' && letter <= 'Z') || (letter >= '0' && letter <= '9') ||
         std::string_view("!#$%&'()-@^_`{}~").find(letter) != std::string_view::npos;
}

// The first `width` characters, as a short name can hold them.
std::string short_letters(std::string_view folded, size_t width) {
  std::string letters;
  while (!folded.empty() && letters.size() < width) {
    const char32_t character = take_character(folded).value_or(U'_');
    if (character == U' ' || character == U'.') continue;
    letters += character < 0x80 && is_short_letter(static_cast<char>(character))
                   ? static_cast<char>(character)
                   : '_';
  }
  return letters;
}

struct Parts {
  std::string_view stem;
  std::string_view ending;
};

Parts split_at_last_dot(std::string_view name) {
  const size_t dot = name.rfind('.');
  if (dot == std::string_view::npos || dot == 0) return {name, ""};
  return {name.substr(0, dot), name.substr(dot + 1)};
}

std::string padded(std::string_view stem, std::string_view ending) {
  std::string name(kStemWidth + kEndingWidth, ' ');
  stem.copy(name.data(), stem.size());
  ending.copy(name.data() + kStemWidth, ending.size());
  return name;
}

}  // namespace

std::u16string to_utf16(std::string_view utf8) {
  std::u16string units;
  while (!utf8.empty()) {
    const char32_t character = take_character(utf8).value_or(U'_');
    if (character > UINT16_MAX)
      units += static_cast<char16_t>(0xD800 + ((character - 0x10000) >> 10));
    units +=
        static_cast<char16_t>(character > UINT16_MAX ? 0xDC00 + (character & 0x3FF) : character);
  }
  return units;
}

std::string as_fat_label(std::string_view utf8) {
  const std::string allowed = without_forbidden(trim(utf8));
  std::string label;
  for (std::string_view rest = allowed; !rest.empty();) {
    std::string longer = label;
    append_character(longer, take_character(rest).value_or(U'_'));
    if (to_utf16(longer).size() > kLabelUnits) break;
    label = longer;
  }
  return label;
}

bool is_short_name(std::string_view name) {
  const auto [stem, ending] = split_at_last_dot(name);
  return stem.size() <= kStemWidth && ending.size() <= kEndingWidth &&
         std::all_of(stem.begin(), stem.end(), is_short_letter) &&
         std::all_of(ending.begin(), ending.end(), is_short_letter);
}

std::vector<ShortName> make_short_names(std::span<const std::string_view> names) {
  std::vector<ShortName> result(names.size());
  std::unordered_set<std::string> taken;
  std::vector<size_t> numbered;
  for (size_t index = 0; index < names.size(); ++index) {
    const std::string folded = fold_case(names[index]);
    if (!is_short_name(folded)) {
      numbered.push_back(index);
      continue;
    }
    const auto [stem, ending] = split_at_last_dot(folded);
    taken.insert(padded(stem, ending)).first->copy(result[index].data(), result[index].size());
  }
  // One counter for each stem as cut, so that no number is tried twice.
  std::unordered_map<std::string, uint32_t> counters;
  for (const size_t index : numbered) {
    const std::string folded = fold_case(names[index]);
    const Parts parts = split_at_last_dot(folded);
    const std::string stem = short_letters(parts.stem, kStemWidth);
    const std::string ending = short_letters(parts.ending, kEndingWidth);
    std::string name;
    for (uint32_t digits = 1, least = 1; name.empty(); ++digits, least *= 10) {
      const std::string start =
          (stem.empty() ? "_" : stem.substr(0, kStemWidth - 1 - digits)) + '~';
      uint32_t& number =
          counters.try_emplace(padded(start, ending) + std::to_string(digits), least).first->second;
      while (name.empty() && number < 10 * least) {
        name = padded(start + std::to_string(number++), ending);
        if (!taken.insert(name).second) name.clear();
      }
    }
    name.copy(result[index].data(), result[index].size());
  }
  return result;
}

FatTime fat_time(uint64_t time_ms) {
  constexpr uint64_t kEarliest = 315'532'800'000;
  constexpr uint64_t kLatest = 4'354'819'199'999;
  constexpr uint64_t kDay = 86'400'000;
  time_ms = std::clamp(time_ms, kEarliest, kLatest);
  const std::chrono::year_month_day day{std::chrono::sys_days(std::chrono::days(time_ms / kDay))};
  const uint64_t seconds = time_ms % kDay / 1000;
  const auto year = static_cast<unsigned>(static_cast<int>(day.year()) - 1980);
  return {static_cast<uint16_t>(year << 9 | static_cast<unsigned>(day.month()) << 5 |
                                static_cast<unsigned>(day.day())),
          static_cast<uint16_t>(seconds / 3600 << 11 | seconds / 60 % 60 << 5 | seconds % 60 / 2),
          static_cast<uint8_t>(time_ms % 2000 / 10)};
}

}  // namespace omfs
