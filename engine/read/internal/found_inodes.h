// The inodes that a search saw, and that the tree has not reached.
#pragma once

#include "engine/disk/internal/traces.h"
#include "engine/read/entry_loader.h"

namespace omfs {

struct FoundInode {
  uint64_t parent;
  uint64_t time_ms;
  std::string name;
  bool is_folder;
  bool lists_members;       // a folder whose chains are not all empty
  std::vector<Range> data;  // as far as the inode itself lists it
};

// By address, with the folders above them. `volume` may count more blocks than the loader's.
std::map<uint64_t, FoundInode> read_found_inodes(const EntryLoader& loader, const Volume& volume,
                                                 const Traces& traces, Reporter& reporter);

// A finding for the sysblocks that the search saw, and that no entry came of.
void report_leftovers(EntryLoader& loader, const Traces& traces);

// The same for long runs of data that no entry has, such as a tune whose start was overwritten.
void report_unknown_data(EntryLoader& loader, const Traces& traces);

}  // namespace omfs
