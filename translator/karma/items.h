// Finds a library's items, wherever damage, a search or a repair has left their files.
//
// A group is a folder named _xxxxx at any depth of fids0 or lost+found, or a stand-in for a lost
// folder that holds a tag file. Each older volume has fids of its own, and so have the deleted
// files of each volume: only files that agree in both can make one item.
#pragma once

#include "translator/karma/karma_format.h"
#include "translator/tree/node.h"

namespace omfs {

struct LibraryItem {
  uint32_t volume = 0;  // 0 is the current one
  bool deleted = false;
  uint32_t number = 0;     // made up, if its group's name is lost
  bool holds_fid = false;  // the number is known, and it is the first to claim it
  NodePtr content = {};    // either may be missing
  NodePtr tag_file = {};
  Tags tags = {};

  bool belongs_in_lost_and_found() const {
    return deleted || (content && content->origin == Origin::undecided);
  }
};

struct FoundItems {
  std::vector<LibraryItem> items;  // in the order in which they claim names
  std::vector<NodePtr> carved;     // data in lost+found that has no inode
  uint64_t unread_tag_files = 0;   // of those that are not deleted
};

bool is_lost_and_found(const Node& node);
bool is_fids_folder(const Node& node);

// Whether there is a group at any depth.
bool holds_group(const Node& folder);

// Whether a search has carved anything like a tune.
bool holds_carved_tune(const Node& node);

// Reads every tag file.
FoundItems find_items(const Node& root, Reporter& reporter);

}  // namespace omfs
