#pragma once

#include <cstdint>

namespace omfs {

// From tenths of a microsecond since 1601. A time before 1970 becomes 0.
constexpr uint64_t windows_time_ms(uint64_t ticks) {
  constexpr uint64_t kMsBefore1970 = 11'644'473'600'000;
  return ticks / 10'000 > kMsBefore1970 ? ticks / 10'000 - kMsBefore1970 : 0;
}

}  // namespace omfs
