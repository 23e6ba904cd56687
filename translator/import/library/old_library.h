// The library that an import adds to.
#pragma once

#include "engine/write/editor.h"
#include "translator/karma/smalldb.h"

namespace omfs {

inline constexpr std::string_view kIndexFolder = "var";
inline constexpr std::string_view kIndexFile = "smalldb";

struct StockItem {
  Tags tags;                                           // none, if its tag file is missing
  std::optional<NodeId> content;                       // on the volume
  std::optional<std::vector<PlaylistMember>> members;  // of a playlist that can be read
  bool tags_changed = false;
  bool members_changed = false;
};

struct OldLibrary {
  std::map<uint32_t, StockItem> items;
  std::set<uint32_t> fids_in_use;  // also by a stray file, a stale member or a row of the index
  std::string index;               // the bytes of var/smalldb
};

// The tag files are the truth. From the index come only what playing has changed since, and the
// tags of content whose tag file is gone.
OldLibrary read_old_library(const Editor& editor, std::string_view image, Reporter& reporter);

}  // namespace omfs
