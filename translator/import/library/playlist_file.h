// The .m3u, .m3u8 and .pls files that people bring.
#pragma once

#include <optional>
#include <vector>

#include "translator/host/charset.h"

namespace omfs {

struct PlaylistLine {
  std::string text;  // UTF-8
  size_t number;
  bool may_be_comment = false;  // it starts with #, as a name can too
};

bool is_playlist_name(std::string_view path);

// The lines that name members, in the order of play. Nothing if it is not text.
std::optional<std::vector<PlaylistLine>> parse_playlist_file(std::string_view bytes,
                                                             const Charset& charset);

// The paths that a line may mean, likeliest first, with slashes between names. None for a stream.
std::vector<std::string> paths_meant_by(std::string_view line, const Charset& charset);

}  // namespace omfs
