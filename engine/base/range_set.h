// Half-open ranges of bytes or blocks, and sets of them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <vector>

namespace omfs {

struct Range {
  uint64_t start = 0;
  uint64_t length = 0;

  uint64_t end() const { return start + length; }
  bool operator==(const Range&) const = default;
};

// Empty if `end` is not past `start`.
inline Range range_between(uint64_t start, uint64_t end) {
  return {start, end > start ? end - start : 0};
}

inline Range intersection(Range a, Range b) {
  return range_between(std::max(a.start, b.start), std::min(a.end(), b.end()));
}

// Ranges that touch are merged, and every list comes back in ascending order.
class RangeSet {
 public:
  void add(Range range);
  void remove(Range range);

  bool empty() const { return ends_.empty(); }
  uint64_t total() const { return total_; }
  bool intersects(Range range) const;
  bool covers(Range range) const;

  // The whole member that holds `point`, or an empty range.
  Range range_at(uint64_t point) const;

  std::vector<Range> ranges() const;
  std::vector<Range> present_in(Range range) const;
  std::vector<Range> absent_in(Range range) const;

 private:
  using Map = std::map<uint64_t, uint64_t>;
  Map::const_iterator first_ending_after(uint64_t point) const;

  Map ends_;  // start -> end
  uint64_t total_ = 0;
};

}  // namespace omfs
