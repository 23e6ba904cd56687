// The up-case table that the exFAT specification recommends.
#pragma once

#include "engine/base/bytes.h"

namespace omfs {

char16_t exfat_upcase(char16_t unit);

// As it is stored: 5,836 bytes.
Buffer encode_upcase_table();

}  // namespace omfs
