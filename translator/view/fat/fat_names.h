// The names and times that FAT32 and exFAT allow.
#pragma once

#include <array>

#include "translator/host/foreign_names.h"

namespace omfs {

std::u16string to_utf16(std::string_view utf8);

inline constexpr size_t kLabelUnits = 11;

// The nearest volume label that is allowed.
std::string as_fat_label(std::string_view utf8);

// Eight letters and three, padded with spaces.
using ShortName = std::array<char, 11>;

// Whether FAT32 can store the name with no long name.
bool is_short_name(std::string_view name);

// A distinct short name for each of a folder's long names.
std::vector<ShortName> make_short_names(std::span<const std::string_view> names);

struct FatTime {
  uint16_t date;
  uint16_t time;       // in steps of two seconds
  uint8_t hundredths;  // the rest
};

// In UTC, and clamped to the years 1980 to 2107.
FatTime fat_time(uint64_t time_ms);

}  // namespace omfs
