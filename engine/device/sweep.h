// One pass over a device in large reads, for searches.
#pragma once

#include <functional>

#include "engine/base/reporter.h"
#include "engine/device/device.h"

namespace omfs {

// Looks at the sector at one offset, and returns the lowest offset that it wants to see next.
using SectorVisitor = std::function<uint64_t(uint64_t offset, ConstBytes sector)>;

// Visits the sectors at multiples of `stride` in `range`. Those that are unreadable, or known to be
// zeros, may be passed over or shown as zeros.
void sweep_sectors(const Device& device, Range range, uint64_t stride, std::string_view activity,
                   Reporter& reporter, const SectorVisitor& visit);

// Whether every byte is zero. Unreadable bytes are not.
bool is_blank(const Device& device, Reporter& reporter);

}  // namespace omfs
