// The short campaign. scripts/campaign runs a long one.
#include "tests/support/campaign.h"

#include <gmock/gmock.h>

namespace omfs::test {
namespace {

class Campaign : public testing::TestWithParam<size_t> {};

TEST_P(Campaign, SalvageAndRepairKeepTheirPromises) {
  Outcome outcome;
  for (uint64_t round = 0; round < 12; ++round)
    run_trial(round * kHarms.size() + GetParam(), outcome);
  EXPECT_THAT(outcome.failures, testing::IsEmpty());
  EXPECT_GT(outcome.returned, 100);
}

INSTANTIATE_TEST_SUITE_P(Harms, Campaign, testing::Range<size_t>(0, kHarms.size()));

}  // namespace
}  // namespace omfs::test
