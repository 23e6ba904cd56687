// Finding volumes.
#include <gmock/gmock.h>

#include "engine/base/error.h"
#include "engine/device/swapped_device.h"
#include "tests/support/damage.h"

namespace omfs::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr uint64_t kKarmaMusicAt = 2129920;

Model quietly(const DevicePtr& image, const ReadingOptions& options = {}) {
  Log log;
  Model model = read_image(image, log, options);
  EXPECT_EQ(log.losses, 0) << log.text;
  return model;
}

TEST(Disk, ReadsASwappedMbr) {
  const Image disk = sample("replaytv-disk");
  const Model expected = quietly(disk);
  swap_words(disk->bytes().first(kSectorSize));
  Log log;
  EXPECT_EQ(find_volumes(disk, {}, log).table.kind, TableKind::swapped_mbr);
  EXPECT_EQ(quietly(disk), expected);
}

TEST(Disk, AWrongTableEntryCostsNothing) {
  const Image disk = sample("karma-disk");
  const Model expected = quietly(disk);
  store_le<uint32_t>(disk->bytes(), 270 + 16 + 8, 4000);
  EXPECT_EQ(quietly(disk), expected);
}

TEST(Disk, AVolumeThatASearchFindsKeepsItsNumberAndCanBeChosen) {
  const Image disk = sample("karma-disk");
  const Model expected = quietly(disk);
  store_le<uint32_t>(disk->bytes(), 270 + 8, 1);
  EXPECT_EQ(quietly(disk), expected);
  disk->write_zeros({270 + 16, 16});
  ReadingOptions options;
  options.volume.number = 2;
  EXPECT_TRUE(quietly(disk, options).contains("fids0"));
}

TEST(Disk, AnImageKeptAsAFileIsNoVolume) {
  const Image inner = build_image({{"inner", {}}}, {}, kMiB);
  const Image outer = build_image({{"backup.img", {false, std::string(text_of(inner->bytes()))}}});
  Buffer bytes(63 * kSectorSize);
  bytes.insert(bytes.end(), outer->bytes().begin(), outer->bytes().end());
  Log log;
  const Disk disk = find_volumes(image_of(bytes), {}, log);
  ASSERT_EQ(disk.volumes.size(), 1);
  EXPECT_EQ(disk.volumes[0].offset, 63 * kSectorSize);
  EXPECT_THAT(log.text, HasSubstr("a search found it"));
}

TEST(Disk, AStrayMagicNumberIsNoVolume) {
  Buffer bytes(kMiB);
  store_bytes(bytes, 4096, build_image({})->bytes().first(kSectorSize));
  Log log;
  EXPECT_THAT([&] { find_volumes(image_of(bytes), {}, log); },
              ThrowsMessage<Error>(HasSubstr("is not an OMFS image")));
}

TEST(Disk, AVolumeWithoutItsSuperblockIsALossUntilItIsSalvaged) {
  const Image disk = sample("karma-disk");
  const Model expected = quietly(disk);
  disk->write_zeros({kKarmaMusicAt, kSectorSize});
  Log log;
  EXPECT_TRUE(read_image(disk, log).contains("p1"));
  EXPECT_EQ(log.losses, 1);
  EXPECT_THAT(log.text, HasSubstr("volume 2: the superblock is gone; omfs-export --salvage"));
  ReadingOptions options;
  options.salvage = true;
  EXPECT_EQ(quietly(disk, options), expected);
  disk->write_zeros({0, kSectorSize});
  EXPECT_EQ(quietly(disk, options), expected);
}

TEST(Disk, APartitionPastTheEndIsALoss) {
  Log log;
  read_image(image_of(sample("karma-disk")->bytes().first(kKarmaMusicAt)), log);
  EXPECT_EQ(log.losses, 1);
  EXPECT_THAT(log.text, HasSubstr("partition 2 lies past the end"));
}

TEST(Disk, AVolumeIsChosenByNumberOrOffset) {
  const Image disk = sample("karma-disk");
  ReadingOptions by_number;
  by_number.volume.number = 2;
  ReadingOptions by_offset;
  by_offset.volume.offset = kKarmaMusicAt;
  EXPECT_TRUE(quietly(disk, by_number).contains("fids0"));
  EXPECT_EQ(quietly(disk, by_number), quietly(disk, by_offset));
  by_number.volume.number = 3;
  EXPECT_THAT([&] { quietly(disk, by_number); },
              ThrowsMessage<Error>(HasSubstr("has no volume 3; it has 1, 2")));
}

}  // namespace
}  // namespace omfs::test
