#pragma once

#include "engine/base/reporter.h"
#include "engine/device/device.h"

namespace omfs {

// An image as the commands use it: gently, through its rescue map if one is given, and for reading
// behind the scheduler.
DevicePtr open_layered(const std::string& image, Access access, const std::string& mapfile,
                       Reporter& reporter);

}  // namespace omfs
