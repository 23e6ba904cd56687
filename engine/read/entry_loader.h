// Turns inodes into a catalog's entries, checking every number on the way.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "engine/base/limits.h"
#include "engine/read/catalog.h"
#include "engine/read/sysblock.h"

namespace omfs {

// The catalog must outlive it.
class EntryLoader {
 public:
  EntryLoader(Volume volume, Catalog& catalog, Copies copies)
      : volume_(std::move(volume)), catalog_(catalog), copies_(copies) {}

  const Volume& volume() const { return volume_; }
  Catalog& catalog() const { return catalog_; }
  Copies copies() const { return copies_; }

  // From here on, entries may use this many blocks.
  void widen(uint64_t blocks) { volume_.geometry.blocks = blocks; }

  bool has_loaded(uint64_t address) const;
  bool has_room_below(uint32_t folder, std::string_view name) const;

  // Adds a usable inode, with its continuations, under `parent`. Returns its index.
  uint32_t load(uint64_t address, const Sysblock& sysblock, uint32_t parent, bool deleted = false);

  // Adds an entry as it is. Throws past the limits on entries, depth and path length.
  uint32_t add(Entry entry);

  void find(Fault fault, uint64_t block, uint32_t entry, std::string text);

 private:
  void note_loaded(uint64_t address);
  void load_extents(uint32_t index, const Sysblock& inode);
  bool load_table(uint32_t index, uint64_t address, ConstBytes bytes, SysblockType type,
                  uint64_t& next);
  std::optional<Sysblock> read_continuation(uint32_t index, uint64_t address);
  void fit_size(uint32_t index, bool tail_lost);

  Volume volume_;
  Catalog& catalog_;
  Copies copies_;
  // So that no sysblock is used twice: a bit for each block, by the address divided by 64.
  std::unordered_map<uint64_t, uint64_t> loaded_;
  std::vector<PathExtent> paths_;  // of each entry
};

}  // namespace omfs
