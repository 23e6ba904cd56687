#include "engine/base/text.h"

#include <fmt/core.h>
#include <utf8proc.h>

#include <array>
#include <charconv>

#include "engine/base/bytes.h"

namespace omfs {

std::optional<char32_t> take_character(std::string_view& text) {
  utf8proc_int32_t character = bytes_of(text)[0];
  const utf8proc_ssize_t length =
      character < 0x80 ? 1 : utf8proc_iterate(bytes_of(text).data(), std::ssize(text), &character);
  text.remove_prefix(length > 0 ? static_cast<size_t>(length) : 1);
  if (length <= 0) return std::nullopt;
  return static_cast<char32_t>(character);
}

void append_character(std::string& text, char32_t character) {
  std::array<uint8_t, 4> bytes{};
  const auto length = utf8proc_encode_char(static_cast<utf8proc_int32_t>(character), bytes.data());
  text += text_of(ConstBytes(bytes).first(static_cast<size_t>(length)));
}

bool is_ascii(std::string_view text) {
  uint64_t bits = 0;
  for (uint64_t word = 0; text.size() >= sizeof word; text.remove_prefix(sizeof word)) {
    std::memcpy(&word, text.data(), sizeof word);
    bits |= word;
  }
  for (const uint8_t byte : bytes_of(text)) bits |= byte;
  return (bits & 0x8080'8080'8080'8080) == 0;
}

bool is_utf8(std::string_view text) {
  if (is_ascii(text)) return true;
  while (!text.empty()) {
    if (!take_character(text)) return false;
  }
  return true;
}

bool is_control(char32_t character) {
  return character < 0x20 || (character >= 0x7F && character <= 0x9F) ||
         (character >= 0x2028 && character <= 0x202E) ||
         (character >= 0x2066 && character <= 0x2069);
}

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const std::string_view before = text;
    const std::optional<char32_t> character = take_character(text);
    const std::string_view bytes = before.substr(0, before.size() - text.size());
    if (character == U'\\') {
      shown += "\\\\";
    } else if (character == U'\n') {
      shown += "\\n";
    } else if (character && !is_control(*character)) {
      shown += bytes;
    } else {
      for (const uint8_t byte : bytes_of(bytes)) shown += fmt::format("\\x{:02x}", byte);
    }
  }
  return shown;
}

std::string shell_quoted(std::string_view text) {
  const auto is_plain = [](char letter) {
    return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
           (letter >= '-' && letter <= '9') || letter == '_';
  };
  if (!text.empty() && std::all_of(text.begin(), text.end(), is_plain)) return std::string(text);
  std::string quoted = "'";
  for (const char letter : text)
    quoted += letter == '\'' ? std::string("'\"'\"'") : std::string(1, letter);
  return quoted + "'";
}

std::string ascii_lower(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  const size_t first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kSpace) + 1 - first);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  constexpr size_t kUsualParts = 8;
  std::vector<std::string_view> parts;
  parts.reserve(kUsualParts);
  while (true) {
    const size_t end = text.find(separator);
    parts.push_back(text.substr(0, end));
    if (end == std::string_view::npos) return parts;
    text.remove_prefix(end + 1);
  }
}

std::optional<uint64_t> parse_unsigned(std::string_view text, int base) {
  if (base == 0) {
    const bool hex = text.starts_with("0x") || text.starts_with("0X");
    if (hex) text.remove_prefix(2);
    base = hex ? 16 : 10;
  }
  uint64_t value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value, base);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return value;
}

std::string format_size(uint64_t bytes) {
  if (bytes < kKiB) return format_count(bytes, "byte");
  constexpr std::string_view kPrefixes = "KMGTPE";
  double amount = static_cast<double>(bytes) / kKiB;
  size_t prefix = 0;
  for (; amount >= kKiB; ++prefix) amount /= kKiB;
  return fmt::format("{:.1f} {}iB", amount, kPrefixes[prefix]);
}

std::string format_count(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string format_ranges(std::span<const Range> ranges) {
  std::string text;
  for (const Range range : ranges) {
    text += fmt::format("{}{}", text.empty() ? "" : ", ", range.start);
    if (range.length > 1) text += fmt::format("-{}", range.end() - 1);
  }
  return text;
}

}  // namespace omfs
