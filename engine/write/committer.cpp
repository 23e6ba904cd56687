#include "engine/write/committer.h"

#include "engine/base/error.h"
#include "engine/format/bitmap.h"

namespace omfs {

Buffer Committer::read_current(uint64_t address, SysblockType type) const {
  Sysblock sysblock = read_sysblock(space_.volume(), address, type, Copies::until_good);
  if (sysblock.soundness < Soundness::odd) {
    throw Error("{}: block {} no longer reads correctly; stop writing, and run fsck.omfs",
                space_.volume().device->name(), address);
  }
  return std::move(sysblock.bytes);
}

void Committer::write_new_sysblocks(EditNode& node) {
  for (size_t table = node.tables_on_disk; table < node.entry.continuations.size(); ++table) {
    writer_.create_continuation(node.entry, table);
    needs_flush_ = true;
  }
  if (node.on_disk) return;
  writer_.create_inode(node.entry, EditTree::links_of(node));
  needs_flush_ = true;
}

void Committer::update_old_sysblocks(EditNode& node, const Links& links) {
  const auto update = [&](uint64_t address, SysblockType type, const auto& encode) {
    const Buffer old = read_current(address, type);
    Buffer bytes = old;
    encode(bytes);
    if (bytes != old) writer_.update(address, bytes);
  };
  for (size_t table = 0; table < node.tables_on_disk; ++table) {
    update(node.entry.continuations[table], SysblockType::continuation,
           [&](Bytes bytes) { encode_continuation(bytes, node.entry, table); });
  }
  if (node.on_disk)
    update(node.entry.block, SysblockType::inode,
           [&](Bytes bytes) { encode_entry(bytes, node.entry, links); });
  node.on_disk = true;
  node.tables_on_disk = node.entry.continuations.size();
}

// Returns the blocks that were not shown so before.
RangeSet Committer::show_unlinked_as_free() {
  const RangeSet before = std::exchange(shown_as_free_, {});
  RangeSet added;
  for (const NodeId id : unlinked_) {
    for (const Range run : runs_of(tree_.at(id).entry, space_.geometry())) {
      shown_as_free_.add(run);
      for (const Range part : before.absent_in(run)) added.add(part);
    }
  }
  return added;
}

void Committer::write_bitmap_changes(RangeSet changes) {
  Allocator& allocator = space_.allocator();
  for (const Range run : allocator.collect_changes().ranges()) changes.add(run);
  if (changes.empty()) return;
  RangeSet sectors;
  for (const Range run : changes.ranges()) {
    sectors.add(range_between(round_down(run.start, kBlocksPerBitmapSector),
                              round_up(run.end(), kBlocksPerBitmapSector)));
  }
  // The bitmap is written from the allocator, which gives these up for just that long.
  for (const Range run : shown_as_free_.ranges()) allocator.release(run);
  for (const Range blocks : sectors.ranges()) space_.write_bitmap(blocks);
  for (const Range run : shown_as_free_.ranges()) allocator.reserve(run);
  allocator.collect_changes();
}

void Committer::commit() {
  const std::set<NodeId> touched = tree_.collect_touched();
  for (const NodeId id : touched) write_new_sysblocks(tree_.at(id));
  if (std::exchange(needs_flush_, false)) writer_.flush();
  write_bitmap_changes();
  for (const NodeId id : touched)
    update_old_sysblocks(tree_.at(id), EditTree::links_of(tree_.at(id)));
  writer_.settle();
  for (const Range run : std::exchange(freed_, {})) space_.allocator().release(run);
  write_bitmap_changes(show_unlinked_as_free());
}

void Committer::commit_only(EditNode& node) {
  tree_.forget_touch(node);
  update_old_sysblocks(node, EditTree::links_of(node));
  writer_.settle();
}

void Committer::write_as_empty(EditNode& folder) {
  if (folder.on_disk) update_old_sysblocks(folder, {folder.parent->entry.block, std::nullopt, {}});
}

void Committer::park(uint64_t address) {
  EditNode& root = tree_.at(kRootId);
  Links links = EditTree::links_of(root);
  links.next = address;
  update_old_sysblocks(root, links);
  writer_.settle();
}

void Committer::sync() {
  commit();
  writer_.flush();
}

}  // namespace omfs
