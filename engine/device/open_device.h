#pragma once

#include "engine/device/device.h"

namespace omfs {

// Opens and locks an image: a file, a block device or an NBD URI.
DevicePtr open_device(const std::string& image, Access access);

}  // namespace omfs
