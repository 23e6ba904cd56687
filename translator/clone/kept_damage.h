#pragma once

#include "translator/clone/disk_layout.h"

namespace omfs {

// Says what is wrong in the parts of a disk that are copied as they are: the faults of the volumes
// there, and which files and places the `unreadable` bytes of the disk belong to.
void report_kept_damage(const ShownDisk& shown, const DiskParts& parts, RangeSet unreadable,
                        Reporter& reporter);

// For the file at `path`.
void report_zeroed(std::string_view path, const RangeSet& bytes, Reporter& reporter);

}  // namespace omfs
