// A source's bytes: a pipe, a file, or the pieces of a split file or of `tar -M` put together.
#pragma once

#include "translator/import/archive/byte_stream.h"

namespace omfs {

struct SplitSet {
  StreamPtr stream;
  std::vector<std::string> later_volumes;
  std::string next_volume;  // what would follow, if the source is known to be split
};

// "-" is standard input. Throws for a later piece, and for a set with a gap.
SplitSet open_split_set(const std::string& path);

}  // namespace omfs
