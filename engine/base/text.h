// Bytes as text for people.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/base/range_set.h"

namespace omfs {

// Removes the first character from non-empty `text`. If that is not UTF-8, removes one byte and
// returns nothing.
std::optional<char32_t> take_character(std::string_view& text);
void append_character(std::string& text, char32_t character);

bool is_ascii(std::string_view text);
bool is_utf8(std::string_view text);

// Control characters, and those that break or reorder a line.
bool is_control(char32_t character);

// Safe for a terminal: controls, stray bytes and the backslash become C-style escapes.
std::string printable(std::string_view text);

// As one word for a POSIX shell.
std::string shell_quoted(std::string_view text);

std::string ascii_lower(std::string_view text);
std::string_view trim(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);

// The whole of `text` as a number. Base 0 means decimal, or hex after "0x".
std::optional<uint64_t> parse_unsigned(std::string_view text, int base = 0);

std::string format_size(uint64_t bytes);                          // "1.5 GiB"
std::string format_count(uint64_t count, std::string_view noun);  // "1 file", "2 files"
std::string format_ranges(std::span<const Range> ranges);         // "0-511, 4096-8191", inclusive

}  // namespace omfs
