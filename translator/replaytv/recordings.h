// A ReplayTV's recordings under their titles, as Kodi, Jellyfin and Plex want them.
#pragma once

#include "translator/tree/node.h"

namespace omfs {

// Those that are not deleted.
uint64_t count_recordings(const Node& root);

// Whether a volume has a recording, also a deleted one, or the buffer of live TV.
bool holds_recordings(const Node& root);

bool holds_guide(const Node& root);

// All that the volumes with recordings hold. The other `volumes` only give titles. Their losses are
// noted on the result where they may have cost a title or a recording.
NodePtr library_of_recordings(std::span<const NodePtr> volumes, const std::string& charset,
                              Reporter& reporter);

}  // namespace omfs
