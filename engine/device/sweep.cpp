#include "engine/device/sweep.h"

#include "engine/device/internal/pass.h"

namespace omfs {
namespace {

constexpr uint64_t kWindow = kMiB;

}  // namespace

void sweep_sectors(const Device& device, Range range, uint64_t stride, std::string_view activity,
                   Reporter& reporter, const SectorVisitor& visit) {
  pass_over(device, {&range, 1}, activity, reporter, [&](const Window& window) {
    uint64_t offset = round_up(window.fresh.start, stride);
    while (offset < window.fresh.end()) {
      const uint64_t wanted = visit(offset, window.from(offset).first(kSectorSize));
      if (wanted >= range.end()) return range.end();
      offset = std::max(offset + stride, round_up(wanted, stride));
    }
    return offset;
  });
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
