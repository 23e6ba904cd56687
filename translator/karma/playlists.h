// M3U playlists, whose paths follow their tunes through every rename.
#pragma once

#include "translator/tree/node.h"

namespace omfs {

// What a playlist needs to know of an item of the library. Its index is its node's anchor, and 0
// stands for a member that is gone.
struct Playable {
  std::shared_ptr<const std::string> description;
  size_t path_bytes = 0;
  std::optional<std::vector<uint32_t>> members;  // if it is a playlist
};

// Turns nested playlists into flat ones. One budget covers them all, so that a few playlists that
// list each other cannot unfold into gigabytes.
class PlaylistFlattener {
 public:
  explicit PlaylistFlattener(std::span<const Playable> items) : items_(items) {}

  // Sets the node's referrer, and notes what had to be left out. `to_root` is such as "../".
  void fill(Node& node, uint32_t index, std::string_view to_root);

 private:
  std::span<const Playable> items_;
  uint64_t spent_ = 0;
};

}  // namespace omfs
