// Finds inodes that the tree does not reach, in one sequential pass.
#pragma once

#include "engine/read/entry_loader.h"

namespace omfs {

struct Stray {
  uint64_t parent;
  std::string name;
  bool is_folder;
};

// By address: those in `blocks`, which are in ascending order, and the folders above them.
std::map<uint64_t, Stray> scan_for_strays(const EntryLoader& loader, std::span<const Range> blocks,
                                          Reporter& reporter);

}  // namespace omfs
