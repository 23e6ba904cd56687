// OMFS keeps one time: milliseconds since 1970.
#pragma once

#include <cstdint>
#include <ctime>
#include <string>

namespace omfs {

// An earlier time becomes 0.
uint64_t to_milliseconds(timespec time);
timespec to_timespec(uint64_t time_ms);

uint64_t now_ms();

// "2004-05-06 07:08:09", in UTC.
std::string format_time(uint64_t time_ms);

}  // namespace omfs
