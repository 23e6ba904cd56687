// Which bytes of a drive hold what is asked for, as far as its image tells so far.
#pragma once

#include "translator/options/reading_options.h"

namespace omfs {

struct MapRequest {
  std::string image;
  std::vector<std::string> paths;
  ReadingOptions reading;
  bool metadata = false;
  bool gaps = false;
};

struct MapResult {
  std::string mapfile;
  uint64_t bytes = 0;
  uint64_t wanted = 0;  // of those, not tried yet
  uint64_t failed = 0;  // tried in vain, or past the end
};

// Damage is reported only once nothing is wanted. Before that it may be no more than unread.
MapResult map_image(const MapRequest& request, Reporter& reporter);

}  // namespace omfs
