#pragma once

#include "translator/host/console.h"
#include "translator/mount/mount_options.h"

namespace omfs {

struct MountRequest {
  std::string image;
  std::string folder;
  MountOptions options;
  bool foreground = false;

  // mount(8) says rw when nothing was asked for, so what cannot be written is mounted read-only.
  bool from_mount_command = false;
};

// Serves until the folder is unmounted. Unless in the foreground, it does so in a child process,
// and the caller's ends once the mount is there.
void mount_image(const MountRequest& request, Console& console);

}  // namespace omfs
