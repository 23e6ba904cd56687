#include "engine/device/open_device.h"

#include "engine/device/file_device.h"
#include "engine/device/nbd_device.h"

namespace omfs {

DevicePtr open_device(const std::string& image, Access access) {
  if (is_nbd_uri(image)) return open_nbd_device(image, access);
  return FileDevice::open(image, access);
}

}  // namespace omfs
