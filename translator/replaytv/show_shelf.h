// A folder of the library while it is being filled.
#pragma once

#include <map>

#include "translator/tree/node.h"

namespace omfs {

// A recording and the files that share its name.
struct ShowBundle {
  std::string stem;
  std::vector<std::pair<std::string, NodePtr>> files;  // by ending; all endings are equally long
};

struct ShowShelf {
  std::map<std::string, ShowShelf> shelves;
  std::vector<ShowBundle> bundles;  // in the order in which they claim their names
  std::vector<NodePtr> others;

  // Bundles whose names clash are numbered as wholes, so that side files stay with their recording.
  std::shared_ptr<Node> as_folder(std::string name) const;
};

}  // namespace omfs
