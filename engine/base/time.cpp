#include "engine/base/time.h"

#include <fmt/core.h>

#include <algorithm>

namespace omfs {

uint64_t to_milliseconds(timespec time) {
  if (time.tv_sec < 0) return 0;
  return static_cast<uint64_t>(std::min<int64_t>(time.tv_sec, INT64_MAX / 1000 - 1) * 1000 +
                               std::clamp(time.tv_nsec / 1'000'000, 0L, 999L));
}

timespec to_timespec(uint64_t time_ms) {
  return {static_cast<time_t>(time_ms / 1000), static_cast<long>(time_ms % 1000 * 1'000'000)};
}

uint64_t now_ms() {
  timespec now{};
  clock_gettime(CLOCK_REALTIME, &now);
  return to_milliseconds(now);
}

std::string format_time(uint64_t time_ms) {
  const time_t seconds = to_timespec(time_ms).tv_sec;
  tm parts{};
  gmtime_r(&seconds, &parts);
  return fmt::format("{}-{:02}-{:02} {:02}:{:02}:{:02}", parts.tm_year + 1900, parts.tm_mon + 1,
                     parts.tm_mday, parts.tm_hour, parts.tm_min, parts.tm_sec);
}

}  // namespace omfs
