#include "engine/disk/internal/open_image.h"

#include "engine/device/internal/gentle_device.h"
#include "engine/device/internal/map_fit.h"

namespace omfs {

DevicePtr open_layered(const std::string& image, Access access, const std::string& mapfile,
                       Reporter& reporter) {
  DevicePtr device = open_gently(image, access);
  return mapfile.empty() ? device : apply_fitting_map(device, mapfile, reporter);
}

}  // namespace omfs
