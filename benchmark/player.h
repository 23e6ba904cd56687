#pragma once

#include <cstdint>
#include <string>

namespace omfs::benchmark {

struct Player {
  uint32_t tunes;
  uint64_t tune_bytes;
  uint64_t tag_room;  // what each tag file takes: Linux gives even the smallest a whole cluster
  bool sparse;        // its tunes are holes, and not noise
};

// Writes a Karma's image, with each inode before its data and each tag file after its tune. Albums
// have ten tunes, and are in no order. Returns the bytes in use.
uint64_t make_player(const std::string& path, const Player& player);

}  // namespace omfs::benchmark
