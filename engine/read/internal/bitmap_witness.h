// What a bitmap that may itself be damaged says about blocks.
#pragma once

#include "engine/read/catalog.h"

namespace omfs {

// A sector of zeros may have been wiped, so it says nothing. A bitmap that leaves out, in any other
// sector, a block that the tree uses says nothing at all, nor does one under something newer.
class BitmapWitness {
 public:
  BitmapWitness(const Volume& volume, const Catalog& catalog);

  bool marks(Range run) const { return marked_.covers(run); }
  bool frees(Range run) const { return free_.intersects(run); }

  const RangeSet& marked() const { return marked_; }
  const RangeSet& free() const { return free_; }

  // It marks all that the tree uses, so its zeros are probably true as well.
  bool is_whole() const { return whole_; }

 private:
  RangeSet marked_;
  RangeSet free_;
  bool whole_ = false;
};

}  // namespace omfs
