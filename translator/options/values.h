// Values as people type them. Each parser throws a UsageError that says what it accepts.
#pragma once

#include <cstdint>
#include <string_view>

namespace omfs {

bool parse_switch(std::string_view text);
uint32_t parse_number(std::string_view text, uint32_t least, uint32_t most);
uint32_t parse_mask(std::string_view text);

// 512M and 20GiB count in 1024s, and 20GB in 1000s, as for dd.
uint64_t parse_size(std::string_view text);

}  // namespace omfs
