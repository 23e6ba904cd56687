#include "engine/base/range_set.h"

namespace omfs {

RangeSet::Map::const_iterator RangeSet::first_ending_after(uint64_t point) const {
  auto next = ends_.upper_bound(point);
  if (next != ends_.begin() && std::prev(next)->second > point) --next;
  return next;
}

// These two reuse a member's node where they can, since most changes only move one of its ends.
void RangeSet::add(Range range) {
  if (range.length == 0) return;
  uint64_t end = range.end();
  auto member = ends_.upper_bound(range.start);
  for (; member != ends_.end() && member->first <= end; member = ends_.erase(member)) {
    end = std::max(end, member->second);
    total_ -= member->second - member->first;
  }
  if (member != ends_.begin() && std::prev(member)->second >= range.start) {
    uint64_t& earlier_end = std::prev(member)->second;
    total_ += range_between(earlier_end, end).length;
    earlier_end = std::max(earlier_end, end);
  } else {
    ends_.emplace_hint(member, range.start, end);
    total_ += end - range.start;
  }
}

void RangeSet::remove(Range range) {
  if (range.length == 0) return;
  auto member = first_ending_after(range.start);
  while (member != ends_.end() && member->first < range.end()) {
    const Range old = range_between(member->first, member->second);
    total_ -= intersection(old, range).length;
    auto node = ends_.extract(member++);
    if (old.start < range.start) ends_.emplace_hint(member, old.start, range.start);
    if (old.end() > range.end()) {
      node.key() = range.end();
      ends_.insert(member, std::move(node));
    }
  }
}

bool RangeSet::intersects(Range range) const {
  const auto member = first_ending_after(range.start);
  return range.length != 0 && member != ends_.end() && member->first < range.end();
}

bool RangeSet::covers(Range range) const {
  return intersection(range_at(range.start), range).length == range.length;
}

Range RangeSet::range_at(uint64_t point) const {
  const auto member = first_ending_after(point);
  if (member == ends_.end() || member->first > point) return {point, 0};
  return range_between(member->first, member->second);
}

std::vector<Range> RangeSet::ranges() const { return present_in({0, UINT64_MAX}); }

std::vector<Range> RangeSet::present_in(Range range) const {
  std::vector<Range> parts;
  if (range.length == 0) return parts;
  for (auto member = first_ending_after(range.start);
       member != ends_.end() && member->first < range.end(); ++member) {
    parts.push_back(intersection(range_between(member->first, member->second), range));
  }
  return parts;
}

std::vector<Range> RangeSet::absent_in(Range range) const {
  std::vector<Range> parts;
  uint64_t position = range.start;
  for (const Range part : present_in(range)) {
    if (part.start > position) parts.push_back(range_between(position, part.start));
    position = part.end();
  }
  if (position < range.end()) parts.push_back(range_between(position, range.end()));
  return parts;
}

}  // namespace omfs
