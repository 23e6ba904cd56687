// The searches that the installed headers offer.
#include "engine/disk/scan.h"

#include <gmock/gmock.h>

#include "engine/device/sweep.h"
#include "engine/read/stray_scan.h"
#include "tests/support/damage.h"

namespace omfs::test {
namespace {

class Scan : public testing::Test {
 protected:
  static constexpr uint64_t kStart = 63 * kSectorSize;

  Scan() {
    disk->write(kStart, volume->bytes());
    disk->write(kStart + kMiB, volume->bytes());
  }

  Image volume = build_image({{"a", {true}}, {"a/b", {false, "text"}}}, small_blocks(), kMiB);
  Image disk = image_of(Buffer(kStart + 2 * kMiB));
  Range whole{0, disk->size()};
  Log log;
};

TEST_F(Scan, FindsVolumesWithAndWithoutASuperblock) {
  disk->write_zeros({kStart + kMiB, kSectorSize});
  EXPECT_THAT(scan_for_volumes(disk, whole, log),
              testing::ElementsAre(Range{kStart, kMiB}, Range{kStart + kMiB, kMiB}));
}

TEST_F(Scan, SamplesGiveTheBlockSize) {
  const Samples samples = sample_sysblocks(*disk, {kStart, kMiB}, log);
  EXPECT_EQ(samples.block_size, 2048);
  ASSERT_FALSE(samples.sysblocks.empty());
  EXPECT_EQ(samples.sysblocks[0].offset, 2048);
}

TEST_F(Scan, FindsStraysAndTheirFolders) {
  const Entry file = entry_at(volume, "/a/b");
  Catalog catalog;
  const EntryLoader loader(volume_of(volume), catalog, Copies::until_good);
  const std::map<uint64_t, Stray> strays =
      scan_for_strays(loader, std::array{Range{file.block, 2}}, log);
  ASSERT_EQ(strays.size(), 2);
  EXPECT_EQ(strays.at(file.block).name, "b");
  EXPECT_EQ(strays.at(strays.at(file.block).parent).name, "a");
}

TEST_F(Scan, ASweepKeepsItsStrideAndSkipsAsAsked) {
  fill_bytes(disk->bytes(), 1);
  std::vector<uint64_t> seen;
  sweep_sectors(*disk, range_between(1, disk->size()), 256 * kKiB, "", log,
                [&](uint64_t offset, ConstBytes sector) {
                  EXPECT_EQ(sector.size(), kSectorSize);
                  seen.push_back(offset / kKiB);
                  return offset == 512 * kKiB ? kMiB + 1 : offset == 1536 * kKiB ? kNone : 0;
                });
  EXPECT_THAT(seen, testing::ElementsAre(256, 512, 1280, 1536));
}

}  // namespace
}  // namespace omfs::test
