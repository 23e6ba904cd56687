#include "translator/options/values.h"

#include "engine/base/error.h"
#include "engine/base/text.h"

namespace omfs {
namespace {

std::optional<uint64_t> unit_of(std::string_view suffix) {
  if (suffix.empty() || suffix == "b") return 1;
  const size_t power = std::string_view("kmgtp").find(suffix[0]);
  const std::string_view rest = suffix.substr(1);
  if (power == std::string_view::npos || !(rest.empty() || rest == "b" || rest == "ib"))
    return std::nullopt;
  uint64_t unit = 1;
  for (size_t i = 0; i <= power; ++i) unit *= rest == "b" ? 1000U : 1024U;
  return unit;
}

std::optional<uint64_t> read_size(std::string_view text) {
  if (text.starts_with("0x")) return parse_unsigned(text);
  const std::string_view number = text.substr(0, text.find_first_not_of("0123456789."));
  const std::optional<uint64_t> unit = unit_of(trim(text.substr(number.size())));
  const std::vector<std::string_view> parts = split(number, '.');
  const bool has_fraction = parts.size() == 2;
  const std::optional<uint64_t> whole =
      has_fraction && parts[0].empty() ? 0 : parse_unsigned(parts[0], 10);
  if (!unit || !whole || parts.size() > 2 || *whole > INT64_MAX / *unit ||
      (has_fraction && (parts[1].empty() || *unit == 1)))
    return std::nullopt;
  uint64_t fraction = 0;
  for (size_t digit = has_fraction ? parts[1].size() : 0; digit > 0; --digit) {
    fraction = (fraction + static_cast<uint64_t>(parts[1][digit - 1] - '0') * *unit) / 10;
  }
  return *whole * *unit + fraction;
}

}  // namespace

bool parse_switch(std::string_view text) {
  const std::string word = ascii_lower(text);
  if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  throw UsageError("give true or false");
}

uint32_t parse_number(std::string_view text, uint32_t least, uint32_t most) {
  const std::optional<uint64_t> value = parse_unsigned(text, 10);
  if (!value || *value < least || *value > most)
    throw UsageError("give a number from {} to {}", least, most);
  return static_cast<uint32_t>(*value);
}

uint32_t parse_mask(std::string_view text) {
  const std::optional<uint64_t> value = parse_unsigned(text, 8);
  if (!value || *value > 0777) throw UsageError("give an octal mask from 000 to 777, such as 022");
  return static_cast<uint32_t>(*value);
}

uint64_t parse_size(std::string_view text) {
  const std::optional<uint64_t> size = read_size(ascii_lower(trim(text)));
  if (!size || *size > INT64_MAX)
    throw UsageError("give bytes, or a size such as 512M, 1.5G, 20GiB or 20GB");
  return *size;
}

}  // namespace omfs
