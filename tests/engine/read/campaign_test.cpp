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

TEST(Repair, KeepsTheCampaignsPromisesInRareCases) {
  for (const uint64_t seed : {
           1003444U,  // a deleted file's data lies in a copy of an undecided inode
           1010479U,  // the same
           1008517U,  // a deleted file's last inode lies there
           1003507U,  // it stops once nothing shows where a lost inode lay
           1008071U,  // video starts inside the block before zeros
           2007853U,  // it stops after linking inodes that the bitmap does not mark yet
           4016244U,  // a new link looks like the code of a video pack
           3008068U,  // a lost folder lay where a bitmap might have
           4004539U,  // the same, in a partition
           7014714U,  // the inode that a repair moves had shown that a folder was deleted
           7018088U,  // the same, by its mirror
           8006685U,  // video starts in a copy of an inode that it makes undecided
       }) {
    Outcome outcome;
    run_trial(seed, outcome);
    EXPECT_THAT(outcome.failures, testing::IsEmpty());
    EXPECT_EQ(outcome.repairs, 1) << seed;
    EXPECT_EQ(outcome.regrouped, 0) << seed;
  }
}

TEST(Salvage, DoubtsBothOfTwoVolumesAtOneStartWithNoSuperblock) {
  Outcome outcome;
  run_trial(2007963, outcome);
  EXPECT_THAT(outcome.failures, testing::IsEmpty());
  EXPECT_THAT(outcome.said, testing::HasSubstr("/p1/003: may have been overwritten"));
}

TEST(Salvage, PlacesASingleSysblockAtTheStartThatOthersAgreeOn) {
  Outcome outcome;
  run_trial(10014962, outcome);
  EXPECT_THAT(outcome.failures, testing::IsEmpty());
  EXPECT_THAT(outcome.said, testing::HasSubstr("volume-at-32256/lost+found/002"));
}

INSTANTIATE_TEST_SUITE_P(Harms, Campaign, testing::Range<size_t>(0, kHarms.size()));

}  // namespace
}  // namespace omfs::test
