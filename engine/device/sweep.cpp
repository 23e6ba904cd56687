#include "engine/device/sweep.h"

namespace omfs {
namespace {

constexpr uint64_t kWindow = kMiB;
constexpr uint64_t kWidestMergedStride = 32 * kKiB;  // beyond it, reading the gaps costs more

}  // namespace

void sweep_sectors(const Device& device, Range range, uint64_t stride, std::string_view activity,
                   Reporter& reporter, const SectorVisitor& visit) {
  const uint64_t end = std::min(range.end(), round_down(device.size(), kSectorSize));
  Buffer window;
  for (uint64_t offset = round_up(range.start, stride); offset < end;) {
    const uint64_t data = round_up(round_down(device.next_data(offset), kSectorSize), stride);
    if (data > offset) {
      offset = data;
      continue;
    }
    const uint64_t start = offset;
    window.resize(stride > kWidestMergedStride ? kSectorSize : std::min(kWindow, end - start));
    const bool whole = device.try_read(start, window);
    while (offset < start + window.size()) {
      const Bytes sector = Bytes(window).subspan(offset - start, kSectorSize);
      const uint64_t wanted = whole || device.try_read(offset, sector) ? visit(offset, sector) : 0;
      if (wanted >= end) return;
      offset = std::max(offset + stride, round_up(wanted, stride));
    }
    reporter.progress(activity, std::min(offset, end), device.size());
  }
}

bool is_blank(const Device& device, Reporter& reporter) {
  Buffer window;
  for (uint64_t offset = device.next_data(0); offset < device.size();) {
    window.resize(std::min(kWindow, device.size() - offset));
    if (!device.try_read(offset, window) || !all_zero(window)) return false;
    offset = device.next_data(offset + window.size());
    reporter.progress("checking that the target is blank", offset, device.size());
  }
  return true;
}

}  // namespace omfs
