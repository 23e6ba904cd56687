// What Linux knows of the storage under a file or a block device.
#pragma once

#include <string>

#include "engine/base/file.h"

namespace omfs {

// Whether writing one can change the other: the same thing, a disk and its partition, or a loop
// device and its file.
bool shares_storage(const FileStatus& a, const FileStatus& b);

// The loop device that has `file` attached, or an empty string.
std::string loop_device_on(const FileStatus& file);

}  // namespace omfs
