#include "engine/base/range_set.h"

#include <gtest/gtest.h>

#include <random>

namespace omfs::test {
namespace {

TEST(RangeSet, AgreesWithOneFlagForEachPoint) {
  std::mt19937 random(1);
  RangeSet set;
  std::vector<bool> flags(120);
  for (int step = 0; step < 5000; ++step) {
    const Range range{random() % 100, random() % (step % 8 == 0 ? 20 : 4)};
    const bool adds = random() % 2 == 0;
    adds ? set.add(range) : set.remove(range);
    for (uint64_t point = range.start; point < range.end(); ++point) flags[point] = adds;
    std::vector<Range> expected;
    for (uint64_t point = 0; point < flags.size(); ++point) {
      if (!flags[point]) continue;
      if (expected.empty() || expected.back().end() != point) expected.push_back({point, 0});
      ++expected.back().length;
    }
    ASSERT_EQ(set.ranges(), expected) << step;
    ASSERT_EQ(set.total(), static_cast<uint64_t>(std::count(flags.begin(), flags.end(), true)));
  }
}

}  // namespace
}  // namespace omfs::test
