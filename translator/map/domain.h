// The bytes of a drive that are worth reading, and how far a rescue has got with them.
#pragma once

#include <string>

#include "engine/base/range_set.h"

namespace omfs {

class Domain {
 public:
  // `untried` is what ddrescue has neither read nor failed on.
  explicit Domain(RangeSet untried) : untried_(std::move(untried)) {}

  void add(Range bytes);

  // For bytes that only help to find others: they leave the domain once they have been tried.
  void explore(Range bytes);

  // Explores the next part of `area`, twice as much each time, until the caller finds its prize.
  void search(Range area);

  bool is_untried(Range bytes) const { return untried_.intersects(bytes); }
  const RangeSet& bytes() const { return bytes_; }
  uint64_t wanted() const { return wanted_.total(); }

  // As ddrescue -m takes it.
  std::string as_mapfile() const;

 private:
  RangeSet untried_;
  RangeSet bytes_;
  RangeSet wanted_;  // in both
};

}  // namespace omfs
