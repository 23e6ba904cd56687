#pragma once

#include "translator/tree/node.h"

namespace omfs {

// `root` with every name obeying `rule`, for `format`. Each substitute is reported, and playlists
// follow.
NodePtr with_names_for(const NodePtr& root, const NameRule& rule, std::string_view format,
                       Reporter& reporter);

}  // namespace omfs
