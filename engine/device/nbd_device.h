// An NBD export as a device.
#pragma once

#include "engine/device/device.h"

namespace omfs {

bool is_nbd_uri(std::string_view image);

// Connects and locks. Writes are sent without waiting, so a failed one may surface as late as the
// next flush.
DevicePtr open_nbd_device(const std::string& uri, Access access);

}  // namespace omfs
