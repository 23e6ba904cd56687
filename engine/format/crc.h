#pragma once

#include "engine/base/bytes.h"

namespace omfs {

// Polynomial 0x1021, starting at 0, high bit first, no final XOR.
uint16_t crc16(ConstBytes bytes);

}  // namespace omfs
