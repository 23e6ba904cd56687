// M3U playlists, whose paths follow their tunes through every rename.
#pragma once

#include <map>

#include "translator/karma/karma_format.h"
#include "translator/tree/node.h"

namespace omfs {

inline constexpr std::string_view kPlaylistsFolder = "Playlists";

// What a playlist needs to know of an item of the library.
struct Playable {
  std::optional<uint64_t> generation;
  std::shared_ptr<const std::string> description;
  size_t path_bytes = 0;                               // about
  std::optional<std::vector<PlaylistMember>> members;  // if it is a playlist
};

// Turns nested playlists into flat ones. One budget covers them all, so that a few playlists that
// list each other cannot unfold into gigabytes.
class PlaylistFlattener {
 public:
  explicit PlaylistFlattener(const std::map<uint32_t, Playable>& items) : items_(items) {}

  // Sets the node's referrer, and notes what had to be left out.
  void fill(Node& node, uint32_t fid);

 private:
  const std::map<uint32_t, Playable>& items_;
  uint64_t spent_ = 0;
};

}  // namespace omfs
