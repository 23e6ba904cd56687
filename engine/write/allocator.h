// The free blocks of a volume. Every writer takes its blocks from here.
#pragma once

#include <optional>
#include <set>
#include <utility>

#include "engine/base/range_set.h"

namespace omfs {

class Allocator {
 public:
  Allocator(const RangeSet& used, uint64_t blocks);

  const RangeSet& free() const { return free_; }

  // The smallest hole that is long enough gives its start.
  std::optional<Range> take_whole(uint64_t length);

  // These give up to `most` blocks, and an empty run if they have none.
  Range take_at(uint64_t start, uint64_t most);
  Range take_from_largest(uint64_t most, uint64_t leave_before = 0);

  void reserve(Range run);
  void release(Range run);

  // The blocks taken or released since the last call.
  RangeSet collect_changes() { return std::exchange(changes_, {}); }

 private:
  void index(Range hole);
  void unindex(Range hole) { by_length_.erase({hole.length, hole.start}); }

  RangeSet free_;
  std::set<std::pair<uint64_t, uint64_t>> by_length_;  // length and start of each hole
  RangeSet changes_;
};

}  // namespace omfs
