// Seeded single corruptions of the sample images' metadata.
#include <gtest/gtest.h>

#include "engine/base/error.h"
#include "tests/support/damage.h"

namespace omfs::test {
namespace {

class Sweep : public testing::TestWithParam<const char*> {
 protected:
  // Mostly where the fields are, since most of a sysblock is padding.
  size_t pick_offset() {
    return random.below(4) == 0   ? random.below(geometry.sysblock_size)
           : random.below(2) == 0 ? random.below(90)
                                  : 400 + random.below(130);
  }

  void expect_repair_to_converge() {
    try {
      repair(image);
    } catch (const Error& error) {
      // A count of blocks that has grown cannot be told from an image that is cut short.
      EXPECT_NE(std::string(error.what()).find("cut short"), std::string::npos) << error.what();
      return;
    }
    EXPECT_EQ(faults_of(image), "");
  }

  void restore() { store_bytes(image->bytes(), 0, original->bytes()); }

  Random random{6};
  Image original = sample(GetParam());
  Image image = sample(GetParam());
  Geometry geometry = volume_of(original).geometry;
  std::vector<uint64_t> sysblocks = sysblocks_of(original);
  Log first_log;
  Model whole = read_image(original, first_log);
};

TEST_P(Sweep, OneBadCopyChangesNothing) {
  for (int round = 0; round < 150; ++round, restore()) {
    const uint64_t block =
        (round % 3 == 0 ? geometry.root_block : random.among(sysblocks)) + random.below(2);
    const size_t offset = pick_offset();
    SCOPED_TRACE(fmt::format("block {}, byte {}", block, offset));
    block_of(image, geometry, block)[offset] ^= static_cast<uint8_t>(1 + random.below(255));
    Log log;
    ASSERT_EQ(read_image(image, log), whole);
    EXPECT_EQ(log.losses, 0) << log.text;
    repair(image);
    ASSERT_EQ(faults_of(image), "");
    Model repaired = read_image(image, log);
    std::erase_if(repaired, [](const auto& item) { return item.first.starts_with("lost+found"); });
    ASSERT_EQ(repaired, whole);
  }
}

TEST_P(Sweep, TheSameFaultInBothCopiesIsNeverSilent) {
  for (int round = 0; round < 150; ++round, restore()) {
    const uint64_t address = random.among(sysblocks);
    const size_t offset = pick_offset();
    const auto flip = static_cast<uint8_t>(1 << random.below(8));
    SCOPED_TRACE(fmt::format("block {}, byte {}", address, offset));
    edit_sysblock(image, address, false, [&](Bytes bytes) { bytes[offset] ^= flip; });
    Log log;
    try {
      if (read_image(image, log) != whole) {
        EXPECT_NE(log.losses, 0) << log.text;
      }
    } catch (const Error& error) {
      EXPECT_NE(std::string(error.what()).find("salvage"), std::string::npos) << error.what();
    }
    expect_repair_to_converge();
  }
}

TEST_P(Sweep, NoBitOfTheSuperblockChangesAFile) {
  ReadingOptions salvage;
  salvage.salvage = true;
  const Model salvaged = read_image(image, first_log, salvage);
  for (size_t bit = size_t{256} * 8; bit < size_t{288} * 8; ++bit, restore()) {
    SCOPED_TRACE(fmt::format("byte {}, bit {}", bit / 8, bit % 8));
    image->bytes()[bit / 8] ^= static_cast<uint8_t>(1 << bit % 8);
    Log log;
    try {
      ASSERT_EQ(read_image(image, log), whole);
    } catch (const Error&) {
      ASSERT_EQ(read_image(image, log, salvage), salvaged);
    }
    EXPECT_NE(log.text, "");
    repair(image);
    ASSERT_EQ(faults_of(image), "");
    ASSERT_EQ(text_of(image->bytes().subspan(256, 32)),
              text_of(original->bytes().subspan(256, 32)));
  }
}

INSTANTIATE_TEST_SUITE_P(Samples, Sweep, testing::Values("odd-names", "continuations"),
                         [](const auto& sample) {
                           return sample.index == 0 ? "odd_names" : sample.param;
                         });

}  // namespace
}  // namespace omfs::test
