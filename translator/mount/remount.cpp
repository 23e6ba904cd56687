#include "translator/mount/remount.h"

#include <linux/magic.h>
#include <sys/mount.h>
#include <sys/statfs.h>
#include <sys/statvfs.h>

#include "engine/base/error.h"

namespace omfs {

void remount(const std::string& folder, const MountOptions& options) {
  struct statfs now {};
  if (statfs(folder.c_str(), &now) != 0) throw_system_error(folder, "remount");
  if (now.f_type != FUSE_SUPER_MAGIC) throw Error("{}: is not mounted; leave out remount", folder);
  if (options.writable && (now.f_flags & ST_RDONLY) != 0)
    throw Error("{}: is read-only; to write, unmount it and mount it again with rw", folder);
  uint64_t flags = MS_REMOUNT | MS_NOSUID | MS_NODEV;
  if (!options.writable) flags |= MS_RDONLY;
  if (options.sync) flags |= MS_SYNCHRONOUS;
  for (const std::string& option : options.for_fuse) {
    if (option == "noexec") flags |= MS_NOEXEC;
    if (option == "exec") flags &= ~uint64_t{MS_NOEXEC};
  }
  if (mount(nullptr, folder.c_str(), nullptr, flags, nullptr) != 0)
    throw_system_error(folder, "remount");
}

}  // namespace omfs
