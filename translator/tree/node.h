// What is shown of an image. Nodes never change, so a changed tree shares all that it keeps.
#pragma once

#include "engine/base/names.h"
#include "engine/base/reporter.h"
#include "translator/tree/content.h"

namespace omfs {

// Something to say whenever its node is shown.
struct Note {
  Severity severity;
  std::string text;
  bool is_anywhere = false;  // what it tells of may have belonged at any path below the node
};

// How a file came to be shown.
enum class Origin : uint8_t {
  listed,     // a folder lists it
  found,      // a search found its inode, and it is not deleted
  undecided,  // a search found its inode, and nothing shows whether it is deleted
  deleted,    // a search found its inode, and it no longer holds its blocks
  carved,     // only its data was found
};

class Referrer;
struct Node;
using NodePtr = std::shared_ptr<const Node>;

struct Node {
  std::string name;
  uint64_t time_ms = 0;
  bool is_folder = false;
  Origin origin = Origin::listed;
  uint32_t anchor = 0;  // what referrers know it by, if any does
  Content content;
  std::vector<NodePtr> children;  // by name; each name is one step of a path, and distinct
  std::vector<Note> notes;
  std::shared_ptr<const Referrer> referrer;        // what the content was made from
  std::shared_ptr<const std::string> former_path;  // from the root, if it was renamed or moved

  const NodePtr* find(std::string_view child) const;
};

// Nodes and names are scattered in memory, and waiting for them is most of a pass over a large
// tree. So a pass asks for a node some steps ahead, and for the name of a nearer one.
inline constexpr size_t kPrefetchSteps = 8;

inline void prefetch(const Node& later, const Node& sooner) {
  __builtin_prefetch(&later.name);
  __builtin_prefetch(&later.content);
  __builtin_prefetch(&later.notes);
  __builtin_prefetch(sooner.name.data());
}

inline void prefetch_after(std::span<const NodePtr> nodes, size_t index) {
  if (index + kPrefetchSteps < nodes.size())
    prefetch(*nodes[index + kPrefetchSteps], *nodes[index + kPrefetchSteps / 2]);
}

inline bool is_named_before(const NodePtr& a, const NodePtr& b) { return a->name < b->name; }

// Makes the children's names obey `rule`, and sorts them. Of two that clash, the earlier keeps the
// name. Returns the old name and the new node of each that changed.
std::vector<std::pair<std::string, NodePtr>> settle_names(std::vector<NodePtr>& children,
                                                          const NameRule& rule);

// The nodes from the root down to `path`, or none if it is not there.
std::vector<NodePtr> follow_path(const NodePtr& root, std::string_view path);

// Only `paths`, and the folders on the way to them. Throws if one is not there.
NodePtr select_paths(const NodePtr& root, std::span<const std::string> paths,
                     std::string_view image);

}  // namespace omfs
