// A library's items, old and new, and the files that they become.
#pragma once

#include "translator/import/import_tree.h"
#include "translator/import/library/old_library.h"

namespace omfs {

// Files are staged in the order in which an append makes them durable: content, its tags, the
// playlists that list it, and the index. So nothing ever names what is not yet there.
class Stock {
 public:
  Stock(ImportTree& tree, OldLibrary old, Reporter& reporter);

  const std::map<uint32_t, StockItem>& items() const { return items_; }
  PlaylistMember as_member(uint32_t fid) const;

  // The lowest fid that nothing knows.
  uint32_t new_fid();

  // Stages the empty file of fids0 that has this number, for the caller to fill.
  uint32_t stage_file(uint32_t number, uint64_t time_ms);

  // Gives an item its first tags. Its time is its source's, so that an import can be repeated.
  void describe(uint32_t fid, Tags tags, uint64_t length, uint64_t time_ms);

  void set_members(uint32_t fid, std::vector<PlaylistMember> members);

  // Lists `playlists` in the root, and stages all but the content.
  void finish(std::span<const uint32_t> playlists);

 private:
  void list_in_root(std::span<const uint32_t> playlists);
  void stage_changes(bool of_listing_playlists);
  void stage_index();

  ImportTree& tree_;
  Reporter& reporter_;
  std::map<uint32_t, StockItem> items_;
  std::set<uint32_t> old_fids_;
  std::string old_index_;
  uint32_t next_fid_;
};

}  // namespace omfs
