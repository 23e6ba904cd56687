#include "translator/clone/fresh_volume.h"

#include <gtest/gtest.h>

#include "tests/support/model.h"

namespace omfs::test {
namespace {

// No command makes other sysblock sizes or mirror counts, but a device may have them.
TEST(FreshVolume, KeepsAnyGeometryInTheLeastRoom) {
  for (uint32_t seed = 0; seed < 8; ++seed) {
    const Model model = random_model(seed, Names::any);
    Log log;
    const ShownDisk disk = read_disk(build_image(model), {}, FreeSpace::ignore, log);
    const Listing listing(disk.volumes[0].root);
    Volume source = disk.volumes[0].volume;
    source.geometry.block_size = 4096U << seed % 3;
    source.geometry.sysblock_size = 512U << seed % 4;
    source.geometry.mirrors = 1 + seed % 5;
    source.order = seed % 2 == 0 ? ByteOrder::plain : ByteOrder::swapped;
    const Image room = image_of(Buffer(FreshVolume::bytes_needed(source.geometry, listing), 0xAA));
    FreshVolume fresh(source, listing, room);
    fresh.clear_start();
    for (uint32_t item = 0; item < listing.size(); ++item) {
      const std::string bytes = text_in(listing.node(item).content);
      if (!bytes.empty()) fresh.volume().device->write(fresh.offset_of(item), bytes_of(bytes));
    }
    EXPECT_NE(fresh.flaw_in(room, log), "");
    fresh.write_metadata();
    EXPECT_EQ(fresh.flaw_in(room, log), "");
    EXPECT_EQ(read_image(room, log), model);
    EXPECT_EQ(log.warnings + log.losses, 0) << log.text;
    const Volume made = volume_of(room);
    EXPECT_EQ(made.geometry.sysblock_size, source.geometry.sysblock_size);
    EXPECT_EQ(made.geometry.mirrors, source.geometry.mirrors);
    EXPECT_EQ(made.order, source.order);
  }
}

}  // namespace
}  // namespace omfs::test
