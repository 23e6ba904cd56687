// The names and paths that an item's tags give it.
#pragma once

#include "translator/host/charset.h"
#include "translator/karma/karma_format.h"

namespace omfs {

inline constexpr std::string_view kPlaylistsFolder = "Playlists";
inline constexpr std::string_view kTaxiFolder = "Taxi";

// A tag as one line of UTF-8, or `otherwise` if that would be empty.
std::string clean_tag(std::string_view value, const Charset& charset,
                      std::string_view otherwise = "");

// Whether the tags have a title, an artist or an album.
bool names_a_tune(const Tags& tags);

// Artist, album and file, or Playlists or Taxi and a file, by the `type` tag. No name starts with a
// dot, which would hide it. `untitled` stands in for a missing title, and `ending` is a tune's.
std::vector<std::string> shelf_path(const Tags& tags, std::string_view untitled,
                                    std::string_view ending, const Charset& charset);

// The same, with slashes, and the ending that the `codec` tag gives.
std::string shelf_path_text(const Tags& tags, const Charset& charset);

}  // namespace omfs
