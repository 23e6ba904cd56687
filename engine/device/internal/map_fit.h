#pragma once

#include "engine/base/reporter.h"
#include "engine/device/device.h"

namespace omfs {

// As apply_rescue_map(), but a map that does not fit the image is a problem. It is then applied
// only if that hides no data: a guess never destroys.
DevicePtr apply_fitting_map(const DevicePtr& image, const std::string& path, Reporter& reporter);

// `image`, with these bytes unreadable.
DevicePtr with_gaps(DevicePtr image, const RangeSet& gaps);

}  // namespace omfs
