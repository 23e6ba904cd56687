// One sequential pass over every byte of a range.
#pragma once

#include <functional>

#include "engine/base/reporter.h"
#include "engine/device/device.h"

namespace omfs {

// Bytes in memory, of which `fresh` have not been shown before. Unreadable ones are zeros.
struct Window {
  uint64_t offset;
  ConstBytes bytes;  // with kWindowMargin more on each side, where the device has data there
  Range fresh;       // in whole sectors

  ConstBytes from(uint64_t position) const { return bytes.subspan(position - offset); }
  ConstBytes before(uint64_t position) const { return bytes.first(position - offset); }
};

inline constexpr uint64_t kWindowMargin = 64 * kKiB;

// Holes and known gaps are passed over. `visit` returns the lowest offset that it wants next.
void pass_over(const Device& device, std::span<const Range> ranges, std::string_view activity,
               Reporter& reporter, const std::function<uint64_t(const Window&)>& visit);

}  // namespace omfs
