// The codecs, against the values in docs/format.md.
#include <gmock/gmock.h>

#include "engine/format/bitmap.h"
#include "engine/format/chain_order.h"
#include "engine/format/crc.h"
#include "engine/format/name_hash.h"
#include "engine/format/superblock.h"
#include "tests/support/damage.h"

namespace omfs::test {
namespace {

using testing::ElementsAre;

TEST(Crc, GivesTheCheckValue) { EXPECT_EQ(crc16(bytes_of("123456789")), 0x31C3); }

TEST(Crc, AgreesWithTheBitwiseDefinitionAtEveryLength) {
  Random random(1);
  for (size_t length = 0; length < 300; ++length) {
    const std::string bytes =
        random.bytes(length) + std::string(random.below(600), '\0') + random.bytes(length % 7);
    uint16_t crc = 0;
    for (const uint8_t byte : bytes_of(bytes)) {
      crc ^= static_cast<uint16_t>(byte << 8);
      for (int bit = 0; bit < 8; ++bit)
        crc = static_cast<uint16_t>(crc << 1 ^ ((crc & 0x8000) != 0 ? 0x1021 : 0));
    }
    EXPECT_EQ(crc16(bytes_of(bytes)), crc) << length;
  }
}

TEST(NameHash, GivesLinuxsBuckets) {
  const std::map<std::string, uint32_t> buckets{{"a", 97},
                                                {"10", 81},
                                                {"31", 81},
                                                {"README.TXT", 84},
                                                {"readme.txt", 84},
                                                {"fids0", 42},
                                                {"Björk - Jóga.mp3", 128},
                                                {"東京.flac", 162},
                                                {std::string(30, 'a'), 159},
                                                {"Live", 188},
                                                {"Live at Madrid", 188}};
  for (const auto& [name, bucket] : buckets) EXPECT_EQ(bucket_of(name, 201), bucket) << name;
  EXPECT_NE(bucket_of("Björk - Jóga.mp3", 201, Folding::ascii), 128);
}

TEST(Layout, HoldsTheDocumentedCounts) {
  EXPECT_EQ(bucket_count(2048), 201);
  EXPECT_EQ(extent_capacity(2048, SysblockType::inode), 97);
  EXPECT_EQ(extent_capacity(2048, SysblockType::continuation), 122);
  for (const auto& [extents, tables] :
       std::map<size_t, size_t>{{0, 0}, {97, 0}, {98, 1}, {219, 1}, {220, 2}}) {
    EXPECT_EQ(continuations_needed(2048, extents), tables);
  }
}

TEST(ExtentTable, EndsInTheComplementOfItsBlocks) {
  Buffer bytes(2048);
  encode_extent_table(bytes, SysblockType::inode, std::vector<Range>{{10, 3}, {20, 4}}, kNone);
  EXPECT_EQ(load_be<uint32_t>(bytes, 0x1D8), 3);
  EXPECT_EQ(load_be<uint32_t>(bytes, 0x1DC), 0x22);
  EXPECT_EQ(load_be<uint64_t>(bytes, 0x200), kNone);
  EXPECT_EQ(load_be<uint64_t>(bytes, 0x208), ~uint64_t{7});
}

TEST(Header, IsSealedAsLinuxSealsIt) {
  const Image image = sample("odd-names");
  const Geometry geometry = volume_of(image).geometry;
  const uint64_t address = entry_at(image, "/Live").block;
  const ConstBytes linux_wrote = block_of(image, geometry, address);
  Buffer ours(linux_wrote.begin(), linux_wrote.end());
  fill_bytes(Bytes(ours).first(20), 0);
  seal(ours, address, SysblockType::inode);
  EXPECT_EQ(text_of(ours), text_of(linux_wrote));
}

TEST(Bitmap, CountsFromTheLowestBit) {
  Buffer window(3);
  mark_blocks(window, 8, {9, 16});
  EXPECT_THAT(window, ElementsAre(0xFE, 0xFF, 0x01));
  RangeSet used;
  decode_bitmap(window, 8, used);
  EXPECT_THAT(used.ranges(), ElementsAre(Range{9, 16}));
}

TEST(ChainOrder, PutsEveryNameBeforeThoseThatItBegins) {
  Random random(2);
  for (int round = 0; round < 200; ++round) {
    std::vector<std::string> names(1 + random.below(12));
    for (std::string& name : names) {
      for (uint64_t length = 1 + random.below(4); length > 0; --length)
        name += random.below(2) == 0 ? 'a' : 'b';
    }
    std::vector<std::string_view> chain;
    for (const size_t position :
         safe_order(std::vector<std::string_view>(names.begin(), names.end())))
      chain.emplace_back(names[position]);
    for (const std::string& name : names) {
      EXPECT_EQ(*std::find_if(chain.begin(), chain.end(),
                              [&](std::string_view each) { return each.starts_with(name); }),
                name);
    }
    const std::vector<size_t> again = safe_order(chain);
    EXPECT_TRUE(std::is_sorted(again.begin(), again.end()));
  }
}

TEST(Builder, LaysOutTheFrontAsMkomfsDoes) {
  const Image image = build_image({}, {}, 2 * kMiB + 40000);
  const Geometry geometry = decode_superblock(image->bytes());
  EXPECT_EQ(geometry.blocks, 256);
  EXPECT_EQ(geometry.mirrors, 2);
  const RootBlock root = decode_root_block(block_of(image, geometry, 1));
  EXPECT_EQ(std::tuple(root.blocks, root.root_folder, root.bitmap, root.mirrors, root.cluster_size),
            std::tuple(256, 3, 5, 2, 8));
  EXPECT_TRUE(checksums_match(block_of(image, geometry, 2)));
  EXPECT_EQ(block_of(image, geometry, 5)[0], 0x3F);
  EXPECT_EQ(load_be<uint32_t>(block_of(image, geometry, 3), 84), 1);
}

}  // namespace
}  // namespace omfs::test
