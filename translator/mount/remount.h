#pragma once

#include "translator/mount/mount_options.h"

namespace omfs {

// For mount -o remount, which changes only the kernel's flags: the server goes on as it is.
void remount(const std::string& folder, const MountOptions& options);

}  // namespace omfs
