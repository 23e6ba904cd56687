// Finds inodes that the tree does not reach, in one sequential pass.
#pragma once

#include "engine/read/entry_loader.h"

namespace omfs {

struct Stray {
  uint64_t parent;
  std::string name;
  bool is_folder;
};

// By address. Looks only in `blocks`, which are in ascending order.
std::map<uint64_t, Stray> scan_for_strays(const EntryLoader& loader, std::span<const Range> blocks,
                                          Reporter& reporter);

}  // namespace omfs
