// What follows -o, from a person, mount(8) or fstab.
#pragma once

#include "translator/options/reading_options.h"

namespace omfs {

struct MountOptions {
  ReadingOptions reading;
  bool writable = false;
  bool direct_io = false;  // past the page cache: quicker for a copy, but no shared mmap
  bool sync = false;
  bool dirsync = false;
  bool remount = false;
  uint32_t max_read = 0;  // no limit
  std::string fsname;     // the image, if it is empty
  std::vector<std::string> for_fuse;
};

// A comma in a value is written \, or the value is put in double quotes.
void apply_mount_options(std::string_view list, MountOptions& into);

}  // namespace omfs
