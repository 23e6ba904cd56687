#pragma once

#include "translator/tree/node.h"

namespace omfs {

struct LibraryOptions {
  std::string charset;
  bool salvage = false;  // also read the tags inside tunes that have no tag file
  // Volumes with no library. Damage may be why, so their losses are noted on the library.
  std::vector<NodePtr> left_out = {};
};

// Whether a volume has a fids0 folder, or its lost+found has any part of one.
bool has_library(const Node& root);

// `root` with those replaced by their tunes, playlists and other files, under the names in their
// tags. Everything else stays.
NodePtr library_of(const NodePtr& root, const LibraryOptions& options, Reporter& reporter);

}  // namespace omfs
