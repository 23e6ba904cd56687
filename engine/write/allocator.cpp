#include "engine/write/allocator.h"

namespace omfs {

Allocator::Allocator(const RangeSet& used, uint64_t blocks) {
  for (const Range hole : used.absent_in({0, blocks})) {
    free_.add(hole);
    index(hole);
  }
}

void Allocator::index(Range hole) {
  if (hole.length != 0) by_length_.emplace(hole.length, hole.start);
}

std::optional<Range> Allocator::take_whole(uint64_t length) {
  const auto hole = by_length_.lower_bound({length, 0});
  if (hole == by_length_.end()) return std::nullopt;
  return take_at(hole->second, length);
}

Range Allocator::take_at(uint64_t start, uint64_t most) {
  const Range hole = free_.range_at(start);
  const Range run{start, std::min(most, hole.end() - start)};
  if (run.length == 0) return run;
  auto node = by_length_.extract({hole.length, hole.start});
  index(range_between(hole.start, run.start));
  if (run.end() < hole.end()) {
    node.value() = {hole.end() - run.end(), run.end()};
    by_length_.insert(std::move(node));
  }
  free_.remove(run);
  changes_.add(run);
  return run;
}

Range Allocator::take_from_largest(uint64_t most, uint64_t leave_before) {
  if (by_length_.empty()) return {};
  const auto [length, start] = *by_length_.rbegin();
  const uint64_t spare = length - std::min(length, most);
  return take_at(start + std::min(leave_before, spare / 2), most);
}

void Allocator::reserve(Range run) {
  for (const Range part : free_.present_in(run)) take_at(part.start, part.length);
}

void Allocator::release(Range run) {
  for (const Range part : free_.absent_in(run)) {
    unindex(free_.range_at(part.start - 1));
    unindex(free_.range_at(part.end()));
    free_.add(part);
    index(free_.range_at(part.start));
    changes_.add(part);
  }
}

}  // namespace omfs
