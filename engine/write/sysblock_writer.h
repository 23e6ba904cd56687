// Encodes entries, and writes their sysblocks so that a torn write never spoils every copy.
#pragma once

#include <unordered_set>

#include "engine/read/catalog.h"
#include "engine/read/sysblock.h"

namespace omfs {

// Where an inode points, beside its extents.
struct Links {
  uint64_t parent = kNone;
  std::optional<uint64_t> next;        // unset: as it is
  std::map<uint32_t, uint64_t> heads;  // a folder's chains that are not empty
};

// Store the entry's fields, keep every other byte, and seal the sysblock.
void encode_entry(Bytes sysblock, const Entry& entry, const Links& links);
void encode_continuation(Bytes sysblock, const Entry& file, size_t index);

// The volume must outlive it.
class SysblockWriter {
 public:
  explicit SysblockWriter(const Volume& volume) : volume_(volume) {}

  // Every copy at once, for a sysblock that nothing on the disk points to yet.
  void create(uint64_t address, ConstBytes bytes);
  void create_inode(const Entry& entry, const Links& links);
  void create_continuation(const Entry& file, size_t index);

  // One copy now, and the others at settle().
  void update(uint64_t address, ConstBytes bytes, uint32_t lead_copy = 0);

  // Makes the updates durable, and only then writes their other copies.
  void settle();

  void flush();

 private:
  const Volume& volume_;
  std::vector<std::pair<uint64_t, uint32_t>> updated_;  // address and lead copy
  std::unordered_set<uint64_t> unflushed_;              // whose other copies may not be durable
};

// Stores the geometry in the root block's copies, or in the superblock.
void write_root_block(const Volume& volume);
void write_superblock(const Volume& volume);

}  // namespace omfs
