#pragma once

#include "translator/tree/node.h"

namespace omfs {

// Whether a volume has a fids0 folder, or what salvage found of one.
bool has_library(const Node& root);

// `root` with that replaced by its tunes, playlists and other files, under the names in their
// tags. Everything else stays.
NodePtr library_of(const NodePtr& root, const std::string& charset);

}  // namespace omfs
