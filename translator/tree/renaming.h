#pragma once

#include "translator/tree/listing.h"

namespace omfs {

// `root` with every name obeying `rule`, for `format`. Each substitute is reported, and playlists
// follow.
NodePtr with_names_for(const NodePtr& root, const NameRule& rule, std::string_view format,
                       Reporter& reporter);

// The same listing if no name changes.
ListingPtr with_names_for(const ListingPtr& listing, const NameRule& rule, std::string_view format,
                          Reporter& reporter);

}  // namespace omfs
