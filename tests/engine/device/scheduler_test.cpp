// The scheduler, judged by the requests that reach the drive.
#include <gtest/gtest.h>

#include <future>
#include <numeric>
#include <thread>

#include "engine/device/internal/gentle_device.h"
#include "engine/device/internal/map_fit.h"
#include "engine/device/internal/scheduled_device.h"
#include "engine/disk/internal/worth_keeping.h"
#include "tests/support/harm.h"
#include "translator/export/copier.h"

namespace omfs::test {
namespace {

class WatchedDrive : public DeviceLayer {
 public:
  using DeviceLayer::DeviceLayer;

  mutable std::vector<Range> reads;
  mutable uint64_t largest_batch = 0;

 protected:
  void do_read(std::span<const ReadRequest> requests) const override {
    const std::lock_guard lock(mutex_);
    uint64_t bytes = 0;
    for (const ReadRequest& request : requests) {
      reads.push_back(request.range());
      bytes += request.into.size();
    }
    largest_batch = std::max(largest_batch, bytes);
    DeviceLayer::do_read(requests);
  }

 private:
  mutable std::mutex mutex_;
};

class Scheduler : public testing::Test {
 protected:
  void attach(const Image& bytes, const RangeSet& bad = {}, const RangeSet& gaps = {}) {
    image = bytes;
    failing = std::make_shared<FailingDevice>(image, bad);
    drive = std::make_shared<WatchedDrive>(failing);
    device = std::make_shared<ScheduledDevice>(
        with_gaps(std::make_shared<GentleDevice>(drive, drive, kSectorSize), gaps),
        ScheduledDevice::Pace::slow, worth_keeping);
  }

  // Returns those that failed. The others must be right.
  std::vector<size_t> read(const std::vector<Range>& ranges) const {
    std::vector<Buffer> buffers;
    std::vector<ReadRequest> requests;
    requests.reserve(ranges.size());
    for (const Range range : ranges)
      requests.push_back({range.start, buffers.emplace_back(range.length, 0xEE)});
    std::vector<size_t> failed = read_what_can_be(*device, requests);
    for (size_t index = 0; index < ranges.size(); ++index) {
      const ConstBytes truth = image->bytes().subspan(ranges[index].start, ranges[index].length);
      EXPECT_TRUE(std::count(failed.begin(), failed.end(), index) != 0 ||
                  text_of(buffers[index]) == text_of(truth));
    }
    return failed;
  }

  static Image noise(size_t size) { return image_of(bytes_of(Random(1).bytes(size))); }

  // Each tune has a small file after it.
  static Model tunes(int count, size_t size) {
    Model model;
    Random random(2);
    for (int tune = 0; tune < count; ++tune) {
      model[fmt::format("{:03}0", tune)].bytes = random.bytes(size);
      model[fmt::format("{:03}1", tune)].bytes = random.bytes(1 + random.below(700));
    }
    return model;
  }

  Image image;
  std::shared_ptr<FailingDevice> failing;
  std::shared_ptr<WatchedDrive> drive;
  DevicePtr device;
};

TEST_F(Scheduler, SortsAndMergesAcrossSmallGapsOnly) {
  attach(noise(2 * kMiB));
  read({{1'500'000, 9000}, {200'000, 5000}, {10'000, 5000}, {12'000, 9000}});
  EXPECT_EQ(drive->reads, (std::vector<Range>{{10'000, 195'000}, {1'500'000, 9000}}));
}

TEST_F(Scheduler, ReadsNothingUnaskedOnceAReadHasFailed) {
  RangeSet bad;
  bad.add({102'400, 512});
  attach(noise(2 * kMiB), bad);
  EXPECT_TRUE(read({{10'000, 5000}, {200'000, 5000}}).empty());
  drive->reads.clear();
  read({{1'010'000, 100}, {1'000'000, 100}});
  EXPECT_EQ(drive->reads, (std::vector<Range>{{1'000'000, 100}, {1'010'000, 100}}));
}

TEST_F(Scheduler, OnlyRequestsWithBadOrUnrescuedBytesFail) {
  const Image bytes = build_image(tunes(40, 30'000));
  for (uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    RangeSet bad;
    RangeSet gaps;
    for (uint64_t count = random.below(6); count > 0; --count)
      (random.below(2) == 0 ? bad : gaps)
          .add({random.below(8000) * 512, (1 + random.below(9)) * 512});
    attach(bytes, bad, gaps);
    for (int batch = 0; batch < 6; ++batch) {
      std::vector<Range> ranges;
      std::vector<size_t> doomed;
      for (uint64_t start = 0; (start += random.below(300'000)) < 3 * kMiB;) {
        const Range range = random.below(2) == 0 ? Range{round_up(start, 8192), random.below(2100)}
                                                 : Range{start, random.below(700'000)};
        if (range.length != 0 && (bad.intersects(range) || gaps.intersects(range)))
          doomed.push_back(ranges.size());
        ranges.push_back(range);
        start = range.end();
      }
      ASSERT_EQ(read(ranges), doomed) << seed;
    }
    ASSERT_LE(failing->most_reads_of_a_bad_sector(), 3) << seed;
    for (const Range range : drive->reads) ASSERT_FALSE(gaps.intersects(range)) << seed;
  }
}

TEST_F(Scheduler, TheWalkLeavesNoSmallFileToSeekFor) {
  const Model model = tunes(20, 700'000);
  for (const ByteOrder order : {ByteOrder::plain, ByteOrder::swapped}) {
    FormatOptions options;
    options.order = order;
    attach(build_image(model, options, 16 * kMiB));
    Log log;
    const NodePtr root = open_tree(device, {}, log).root;
    EXPECT_LE(drive->reads.size(), 35U);
    drive->reads.clear();
    for (const NodePtr& file : root->children) {
      if (!file->name.ends_with('1')) continue;
      EXPECT_EQ(text_in(file->content), model.at(file->name).bytes);
    }
    EXPECT_EQ(drive->reads.size(), 0U);
  }
}

TEST_F(Scheduler, AFileThatProvesSlowIsScheduled) {
  struct Sleeper : DeviceLayer {
    using DeviceLayer::DeviceLayer;

    void do_read(std::span<const ReadRequest> requests) const override {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
      DeviceLayer::do_read(requests);
    }
  };

  attach(noise(kMiB));
  device = std::make_shared<ScheduledDevice>(std::make_shared<Sleeper>(drive),
                                             ScheduledDevice::Pace::unknown, worth_keeping);
  for (const size_t expected : {2U, 2U, 2U, 2U, 1U}) {
    drive->reads.clear();
    read({{10'000, 5000}, {20'000, 5000}});
    EXPECT_EQ(drive->reads.size(), expected);
  }
}

TEST_F(Scheduler, ManyThreadsShareItsBound) {
  attach(image_of(Buffer(40 * kMiB, 7)));
  std::vector<Range> ranges;
  for (uint64_t start = 0; start < 39 * kMiB; start += 200'000) ranges.push_back({start, 3000});
  std::vector<std::future<bool>> readers(4);
  for (auto& reader : readers)
    reader = std::async(std::launch::async, [&] { return read(ranges).empty(); });
  for (auto& reader : readers) EXPECT_TRUE(reader.get());
  EXPECT_LE(drive->largest_batch, ScheduledDevice::kMostInFlight);
  EXPECT_LT(drive->reads.size(), 4 * ranges.size());
}

TEST_F(Scheduler, ACopyReadsAheadWithinItsWindows) {
  struct Collector : Sink {
    std::string text;

    void write(ConstBytes bytes) override { text += text_of(bytes); }
  } sink;

  const Model model = tunes(30, 900'000);
  attach(build_image(model, {}, 32 * kMiB));
  Log log;
  const Listing listing(open_tree(device, {}, log).root);
  std::vector<uint32_t> files(listing.size() - 1);
  std::iota(files.begin(), files.end(), 1);
  drive->reads.clear();
  Copier copier(listing, 0, log);
  copier.expect(files);
  for (const uint32_t item : files) {
    copier.copy_file(item, sink);
    ASSERT_TRUE(std::exchange(sink.text, {}) == model.at(listing.node(item).name).bytes);
  }
  EXPECT_GE(drive->largest_batch, ReadAhead::kLargestWindow / 2);
  EXPECT_LE(drive->reads.size(), 65U);
  for (size_t index = 1; index < drive->reads.size(); ++index)
    EXPECT_GE(drive->reads[index].start, drive->reads[index - 1].end());
}

TEST(Keepsakes, ForgetWhatWasAskedForAndThenTheOldest) {
  Keepsakes kept(4000);
  const Buffer piece(1000, 1);
  Buffer into(1000);
  for (const uint64_t offset : {0U, 1000U, 2000U}) kept.keep(offset, piece);
  EXPECT_TRUE(kept.hand_out({1000, into}));
  EXPECT_FALSE(kept.hand_out({2001, into}));
  kept.keep(3000, piece);
  EXPECT_FALSE(kept.hand_out({1000, into}));
  kept.keep(4000, piece);
  EXPECT_FALSE(kept.hand_out({0, into}));
  EXPECT_TRUE(kept.hand_out({2000, into}));
  EXPECT_LE(kept.bytes_held(), 4000U);
}

}  // namespace
}  // namespace omfs::test
