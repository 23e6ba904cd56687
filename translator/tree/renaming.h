// A tree with other names. Playlists follow, and each node that moves keeps its former path.
#pragma once

#include "translator/tree/listing.h"

namespace omfs {

// What becomes of folders whose names have the same key.
enum class AlikeFolders { number, merge };

// `root` with every name obeying `rule`, for `format`. Each substitute is reported.
NodePtr with_names_for(const NodePtr& root, const NameRule& rule, std::string_view format,
                       Reporter& reporter, AlikeFolders alike = AlikeFolders::number);

// The same listing if no name changes.
ListingPtr with_names_for(const ListingPtr& listing, const NameRule& rule, std::string_view format,
                          Reporter& reporter, AlikeFolders alike = AlikeFolders::number);

// With `portable`, names that every system and player takes, and each substitute has a note.
// Without it, the same tree, and one hint if the option would change it.
NodePtr with_reading_names(const NodePtr& root, bool portable, const std::string& charset,
                           Reporter& reporter);

}  // namespace omfs
