// Everything that a volume's metadata says, held in memory.
#pragma once

#include <deque>
#include <map>
#include <set>

#include "engine/read/volume.h"

namespace omfs {

struct Entry {
  std::string name;
  uint64_t block = kNone;  // none for an entry that recovery made up
  uint64_t time_ms = 0;
  uint64_t size = 0;
  uint32_t parent = 0;           // an index before this entry's own, but for the root's
  uint32_t bucket = UINT32_MAX;  // the chain that it was found in, if any
  bool is_folder = false;
  bool linked = true;          // the tree reaches it
  bool deleted = false;        // its blocks are no longer its own
  std::vector<Range> extents;  // in blocks, covering the size. One that starts at kNone is missing
  std::vector<uint64_t> continuations;
};

// The root folder comes first, and the members of a chain keep their order.
using Entries = std::deque<Entry>;

struct Catalog {
  Entries entries;
  std::vector<Finding> findings;
  RangeSet claimed;  // the blocks that the volume itself and its undeleted entries use
  RangeSet shared;   // those claimed twice
  std::set<std::pair<uint32_t, uint32_t>> broken_chains;  // folder and bucket
  std::set<uint64_t> lost_sysblocks;                      // linked to, but with no usable copy
  bool read_failed = false;                               // for some copy of some sysblock

  bool has(Fault fault) const;
  void claim(Range run);
  void claim(const Entry& entry, const Geometry& geometry);
};

// "/a/b", or "/" for the root.
std::string path_of(const Entries& entries, uint32_t index);

uint64_t blocks_in(std::span<const Range> extents);

// Every run that the entry occupies: its inode, its continuations and its data.
std::vector<Range> runs_of(const Entry& entry, const Geometry& geometry);

// The indexes of each folder's entries, ascending, by the folder's index.
std::map<uint32_t, std::vector<uint32_t>> members_by_folder(const Entries& entries);

// How far to look beyond what the tree reaches.
enum class Search {
  none,
  cut_off,  // for the rest of a broken chain
  held,     // also for orphans that still hold their blocks, as a repair must
  all,      // also for deleted entries, and for data that has no inode
};

struct CatalogOptions {
  Search search = Search::cut_off;
  bool compare_mirrors = false;
};

// Damage ends up in the findings. Throws only if the device is gone or a limit is passed.
Catalog read_catalog(const Volume& volume, const CatalogOptions& options, Reporter& reporter);

}  // namespace omfs
