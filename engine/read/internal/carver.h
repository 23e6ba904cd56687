// Data whose inode is gone.
//
// The rule: in the blocks that no live file and no sysblock has, a piece opens where music, video
// or a picture starts, and where the bitmap marks what a lost inode may have held. It ends at the
// next such start, or where the zeros get long. A piece that a found inode already gives is
// dropped.
#pragma once

#include "engine/disk/internal/traces.h"

namespace omfs {

struct Piece {
  Range blocks;
  std::string_view ending;
  bool held;                    // the bitmap marks it
  bool extends_a_file = false;  // it starts where a found inode's extent does, and is longer
};

// `held` are the marked blocks that count; a piece lies wholly inside or outside of them.
std::vector<Piece> carve(const Traces& traces, uint64_t blocks, const RangeSet& claimed,
                         const RangeSet& held);

// Whether a file starts in the middle of `run`, which was then written after it.
bool has_start_within(const Traces& traces, Range run);

}  // namespace omfs
