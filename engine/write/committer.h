// Puts an editor's changes on the disk in an order that a crash cannot turn into a loss:
//   1. data, and sysblocks that nothing points to yet; flush
//   2. the bitmap's new marks, and the first copy of each changed sysblock; flush
//   3. their mirrors. Only now do freed blocks become free.
#pragma once

#include "engine/write/edit_tree.h"
#include "engine/write/space.h"

namespace omfs {

// The space and the tree must outlive it.
class Committer {
 public:
  Committer(Space& space, EditTree& tree) : space_(space), tree_(tree), writer_(space.volume()) {}

  void note_data_written() { needs_flush_ = true; }
  void free_later(std::span<const Range> runs) {
    freed_.insert(freed_.end(), runs.begin(), runs.end());
  }
  uint64_t blocks_to_free() const { return blocks_in(freed_); }

  // For an entry that is unlinked but still in use. The bitmap shows its blocks as free, so the
  // volume is clean whenever the editor stops, yet nothing else gets them.
  void keep_unlinked(NodeId id) { unlinked_.insert(id); }
  void forget_unlinked(NodeId id) { unlinked_.erase(id); }

  void commit();

  // Writes one changed inode ahead of the others.
  void commit_only(EditNode& node);

  // For a folder that is about to go. If it still listed members, a salvage would take it as live.
  void write_as_empty(EditNode& folder);

  // Points the root folder's spare link at an inode, so that it is found while no chain has it.
  void park(uint64_t address);

  // Commits, and makes the mirrors durable too.
  void sync();

 private:
  void write_new_sysblocks(EditNode& node);
  void update_old_sysblocks(EditNode& node, const Links& links);
  RangeSet show_unlinked_as_free();
  void write_bitmap_changes(RangeSet changes = {});
  Buffer read_current(uint64_t address, SysblockType type) const;

  Space& space_;
  EditTree& tree_;
  SysblockWriter writer_;
  std::vector<Range> freed_;
  std::set<NodeId> unlinked_;
  RangeSet shown_as_free_;
  bool needs_flush_ = false;
};

}  // namespace omfs
