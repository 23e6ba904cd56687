#include <fcntl.h>
#include <gmock/gmock.h>

#include "engine/base/error.h"
#include "engine/device/file_device.h"
#include "engine/device/rescue_map.h"
#include "engine/device/slice_device.h"
#include "engine/device/swapped_device.h"
#include "engine/device/write_behind_device.h"
#include "tests/support/model.h"
#include "tests/support/scratch.h"

namespace omfs::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(RangeSet, AgreesWithASetOfNumbers) {
  Random random(3);
  RangeSet ranges;
  std::set<uint64_t> numbers;
  for (int step = 0; step < 500; ++step) {
    const Range range{random.below(100), random.below(12)};
    const bool adding = random.below(2) == 0;
    adding ? ranges.add(range) : ranges.remove(range);
    for (uint64_t n = range.start; n < range.end(); ++n)
      adding ? void(numbers.insert(n)) : void(numbers.erase(n));
    ASSERT_EQ(ranges.total(), numbers.size());
    for (uint64_t n = 0; n < 112; ++n) ASSERT_EQ(ranges.covers({n, 1}), numbers.contains(n));
  }
}

TEST(SwappedDevice, ReadsAndWritesAtAnyOffsetAndLength) {
  Random random(4);
  const Image raw = image_of(Buffer(600));
  SwappedDevice swapped(raw);
  std::string plain(600, '\0');
  for (int step = 0; step < 300; ++step) {
    const uint64_t offset = random.below(500);
    const std::string bytes =
        step % 5 == 0 ? std::string(random.below(100), '\0') : random.bytes(random.below(100));
    step % 5 == 0 ? swapped.write_zeros({offset, bytes.size()})
                  : swapped.write(offset, bytes_of(bytes));
    plain.replace(offset, bytes.size(), bytes);
    for (size_t i = 0; i < plain.size(); ++i) ASSERT_EQ(raw->bytes()[i ^ 3], bytes_of(plain)[i]);
    Buffer back(random.below(100));
    const uint64_t from = random.below(500);
    swapped.read(from, back);
    ASSERT_EQ(text_of(back), plain.substr(from, back.size()));
  }
}

TEST(WriteBehindDevice, KeepsTheOrderOfWritesAndLosesNoError) {
  Random random(11);
  const Image inner = image_of(Buffer(kMiB));
  const Image expected = image_of(Buffer(kMiB));
  WriteBehindDevice device(inner);
  std::string bytes;
  uint64_t offset = 0;
  for (int step = 0; step < 3000; ++step) {
    if (random.below(3) != 0) bytes = random.bytes(step % 700 == 0 ? 700'000 : random.below(5000));
    if (random.below(2) == 0 || offset + bytes.size() > kMiB)
      offset = random.below(kMiB - bytes.size());
    device.write(offset, bytes_of(bytes));
    expected->write(offset, bytes_of(bytes));
    offset += bytes.size();
    if (step % 1000 != 500) continue;
    Buffer read(kMiB);
    device.read(0, read);
    EXPECT_TRUE(text_of(read) == text_of(expected->bytes()));
  }
  device.flush();
  EXPECT_TRUE(text_of(inner->bytes()) == text_of(expected->bytes()));

  WriteBehindDevice failing(FileDevice::open(OMFS_SOURCE_DIR "/LICENSE", Access::read));
  failing.write(0, bytes_of("x"));
  EXPECT_THROW(failing.flush(), Error);

  // With enough to write, the failure is the other thread's.
  WriteBehindDevice failing_later(std::make_shared<FileDevice>(
      "read-only", open_file(OMFS_SOURCE_DIR "/LICENSE", O_RDONLY), kMiB));
  failing_later.write(0, Buffer(kMiB));
  EXPECT_THROW(failing_later.flush(), Error);
  EXPECT_THROW(failing_later.flush(), Error);
}

TEST(SliceDevice, ReachesNothingOutsideItself) {
  const Image whole = image_of(bytes_of("0123456789"));
  SliceDevice slice(whole, {2, 4}, "slice");
  Buffer bytes(5, 1);
  EXPECT_THROW(slice.write(1, bytes_of("abcd")), Error);
  EXPECT_THROW(slice.read(0, bytes), ReadError);
  EXPECT_THAT(slice.read_around_errors(0, bytes), ElementsAre(Range{4, 1}));
  EXPECT_THAT(bytes, ElementsAre('2', '3', '4', '5', 0));
  EXPECT_EQ(text_of(whole->bytes()), "0123456789");
}

TEST(RescueMap, KeepsOnlyWhatIsFinished) {
  const std::string map =
      "# Mapfile. Created by GNU ddrescue\n0x00000400 + 1\n0x0 0x400 +\n0x400 512 -\n03000 0x200 "
      "?\n0x800 0x200 +  # the last\n";
  EXPECT_THAT(parse_rescue_map(map, "map").ranges(), ElementsAre(Range{0, 1024}, Range{2048, 512}));
}

TEST(RescueMap, MakesTheGapsOfADeviceUnreadable) {
  const Scratch scratch;
  scratch.write("map", bytes_of("0 +\n0 512 +\n512 512 -\n1024 512 +\n"));
  const DevicePtr device = apply_rescue_map(image_of(Buffer(1536, 7)), scratch.path("map"));
  Buffer sector(512);
  EXPECT_THROW(device->read(512, sector), ReadError);
  device->read(1024, sector);
  EXPECT_EQ(sector, Buffer(512, 7));
}

TEST(RescueMap, IsReadAsEditorsSaveIt) {
  using namespace std::string_literals;
  for (const std::string& text : {"\xEF\xBB\xBF"
                                  "0 +\r\n0\t9\t+\r\n"s,
                                  "0 +\r0 9 +\r"s,
                                  "\xFF\xFE"
                                  "0\0 \0"
                                  "9\0 \0+\0"s}) {
    EXPECT_THAT(parse_rescue_map(text, "map").ranges(), ElementsAre(Range{0, 9}));
  }
}

TEST(RescueMap, AMistakeNamesItsLine) {
  EXPECT_THAT([] { parse_rescue_map("0 +\n0 512 +\n512 x -\n", "map"); },
              ThrowsMessage<Error>(HasSubstr("map: line 3")));
  EXPECT_THAT([] { parse_rescue_map("0 512 +\n256 512 -\n", "map"); },
              ThrowsMessage<Error>(HasSubstr("line 2 overlaps")));
  EXPECT_THAT([] { parse_rescue_map("# nothing\n", "map"); },
              ThrowsMessage<Error>(HasSubstr("lists no blocks")));
}

}  // namespace
}  // namespace omfs::test
