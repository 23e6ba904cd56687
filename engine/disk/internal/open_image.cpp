#include "engine/disk/internal/open_image.h"

#include "engine/device/internal/gentle_device.h"
#include "engine/device/internal/map_fit.h"
#include "engine/device/internal/scheduled_device.h"
#include "engine/device/nbd_device.h"
#include "engine/disk/internal/worth_keeping.h"

namespace omfs {

DevicePtr open_layered(const std::string& image, Access access, const std::string& mapfile,
                       Reporter& reporter) {
  DevicePtr device = open_gently(image, access);
  if (!mapfile.empty()) device = apply_fitting_map(device, mapfile, reporter);
  if (access == Access::write) return device;
  const bool is_slow =
      is_nbd_uri(image) || S_ISBLK(status_of(image).value_or(FileStatus{}).st_mode);
  using Pace = ScheduledDevice::Pace;
  return std::make_shared<ScheduledDevice>(std::move(device), is_slow ? Pace::slow : Pace::unknown,
                                           worth_keeping);
}

}  // namespace omfs
