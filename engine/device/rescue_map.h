// GNU ddrescue maps: which bytes of an image were really read from the drive.
#pragma once

#include "engine/device/device.h"

namespace omfs {

// The ranges that the map marks as finished. `name` is for messages.
RangeSet parse_rescue_map(std::string_view text, std::string_view name);

// `image`, with everything unreadable that the map at `path` did not rescue.
DevicePtr apply_rescue_map(DevicePtr image, const std::string& path);

}  // namespace omfs
