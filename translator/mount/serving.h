#pragma once

#include "translator/mount/mounted.h"
#include "translator/mount/session.h"

namespace omfs {

// Runs the mount's threads until an unmount or a signal, and then syncs what is left.
void serve(fuse_session* session, Mounted& mounted, const MountRequest& request);

}  // namespace omfs
