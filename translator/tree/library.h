#pragma once

#include "translator/tree/node.h"

namespace omfs {

inline constexpr std::string_view kFidsFolder = "fids0";

// `root`, which has a fids0 folder, with that replaced by its tunes, playlists and other files
// under the names in their tags. Everything beside fids0 stays.
NodePtr library_of(const NodePtr& root, const std::string& charset);

}  // namespace omfs
