// How many small reads to ask for at once.
#pragma once

#include <algorithm>
#include <chrono>

namespace omfs {

// Few from memory, where they then stay in the processor's cache, and few from a drive that has to
// seek, so that the progress moves. Many where it is the round trip that takes the time.
class Stride {
 public:
  // Call it once before each step.
  size_t next() {
    const Clock::time_point now = Clock::now();
    const Clock::duration took = now - last_;
    last_ = now;
    const bool waited_briefly =
        took > count_ * std::chrono::microseconds(20) && took < std::chrono::milliseconds(250);
    count_ = std::clamp<size_t>(waited_briefly ? 2 * count_ : count_ / 2, kFewest, kMost);
    return count_;
  }

 private:
  using Clock = std::chrono::steady_clock;

  static constexpr size_t kFewest = 64;
  static constexpr size_t kMost = 1024;

  size_t count_ = kFewest;
  Clock::time_point last_;
};

}  // namespace omfs
