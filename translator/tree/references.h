// Generated files that name other files, as a playlist does, and follow them through every rename.
#pragma once

#include <map>

#include "translator/tree/listing.h"

namespace omfs {

// From the root, by each node's anchor.
using AnchorPaths = std::map<uint32_t, std::shared_ptr<const std::string>>;

// What such a file is made from. Like a node, it never changes.
class Referrer {
 public:
  virtual ~Referrer() = default;

  // An anchor that `paths` lacks, because a selection left it out, keeps the path that it had.
  virtual std::shared_ptr<const Referrer> following(const AnchorPaths& paths) const = 0;
  virtual std::string text() const = 0;
};

// `root` with each such file written for the names that the tree has now.
NodePtr with_references_written(const NodePtr& root);

// The same, for entries that have ended up at other paths.
NodePtr with_references_written(const Listing& listing,
                                const std::function<std::string(uint32_t)>& path_of);

}  // namespace omfs
