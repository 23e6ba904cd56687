// The folders of a library, and what stays of the tree that its files were taken from.
#pragma once

#include <map>
#include <unordered_set>

#include "translator/tree/node.h"

namespace omfs {

inline constexpr std::string_view kUnsortedFolder = "Unsorted";

class Shelves {
 public:
  // Puts a copy of `file` at `path`, which for a deleted one is under lost+found. Of two with one
  // name, the earlier keeps it. The copy may be changed until assemble().
  std::shared_ptr<Node> put(std::span<const std::string> path, const Node& file, bool deleted);

  // The file is no longer shown where it was. Its notes are the caller's to keep.
  void take(const NodePtr& file) { taken_.insert(file.get()); }

  // The shelves, and what is left of `root`. The notes of a folder that goes move to the root.
  std::shared_ptr<Node> assemble(const Node& root);

 private:
  struct Shelf {
    std::map<std::string, Shelf> shelves;
    std::vector<NodePtr> files;

    void add_to(Node& folder) const;
  };

  std::shared_ptr<Node> rest_of(const Node& folder, const std::string& path);
  void keep_notes(const Node& node, std::string_view path);

  Shelf live_;
  Shelf deleted_;
  std::unordered_set<const Node*> taken_;
  std::vector<Note> notes_;
};

}  // namespace omfs
