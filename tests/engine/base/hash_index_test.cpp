#include "engine/base/internal/hash_index.h"

#include <gtest/gtest.h>

namespace omfs::test {
namespace {

TEST(HashIndex, FindsWhatWasAddedThroughGrowthAndEqualHashes) {
  const auto hash_of = [](uint32_t number) { return number / 6; };
  HashIndex index;
  for (uint32_t number = 0; number < 10'000; number += 2) index.add(hash_of(number), number);
  for (uint32_t number = 0; number < 10'000; ++number) {
    const uint32_t* found =
        index.find(hash_of(number), [&](uint32_t held) { return held == number; });
    EXPECT_EQ(found != nullptr && *found == number, number % 2 == 0) << number;
  }
}

}  // namespace
}  // namespace omfs::test
