// Replays every prefix of the writes of random changes, as a power cut would leave them.
#include <gtest/gtest.h>

#include "engine/base/error.h"
#include "tests/support/damage.h"
#include "tests/support/random_editing.h"

namespace omfs::test {
namespace {

struct Write {
  uint64_t offset;
  Buffer bytes;
  size_t durable;  // how many writes had been flushed when this one was made
};

class RecordingDevice : public MemoryDevice {
 public:
  explicit RecordingDevice(ConstBytes start)
      : MemoryDevice("recorded", Buffer(start.begin(), start.end())) {}

  void flush() override { durable_ = writes_.size(); }
  const std::vector<Write>& writes() const { return writes_; }
  bool is_flushed() const { return durable_ == writes_.size(); }

 protected:
  void do_write(uint64_t offset, ConstBytes bytes) override {
    MemoryDevice::do_write(offset, bytes);
    writes_.push_back({offset, {bytes.begin(), bytes.end()}, durable_});
  }

 private:
  std::vector<Write> writes_;
  size_t durable_ = 0;
};

enum class Cut { clean, drops, tears };

// The first `count` writes. Those after the last flush may be dropped, whole or sector by sector.
Image after_crash(const Image& start, const std::vector<Write>& writes, size_t count, Cut cut,
                  Random& random) {
  Image image = image_of(start->bytes());
  for (size_t index = 0; index < count; ++index) {
    const Write& write = writes[index];
    const bool at_risk = index >= writes[count - 1].durable;
    if (at_risk && cut == Cut::drops && random.below(2) == 0) continue;
    for (uint64_t done = 0; done < write.bytes.size();) {
      const uint64_t length =
          std::min(kSectorSize - (write.offset + done) % kSectorSize, write.bytes.size() - done);
      if (!at_risk || cut != Cut::tears || random.below(2) == 0)
        image->write(write.offset + done, ConstBytes(write.bytes).subspan(done, length));
      done += length;
    }
  }
  return image;
}

// A file that was synced, and has not been changed since.
struct Promise {
  std::vector<std::string> paths;  // every one that it has had since; the last is the present one
  std::string bytes;
};

std::vector<Promise> promises_of(const Model& model) {
  std::vector<Promise> promises;
  for (const auto& [path, item] : model) {
    if (!item.is_folder) promises.push_back({{path}, item.bytes});
  }
  return promises;
}

void apply(const RandomEditing::Change& change, std::vector<Promise>& promises) {
  std::erase_if(promises, [&](const Promise& promise) {
    return change.spoiled.contains(promise.paths.back());
  });
  for (Promise& promise : promises) {
    if ((promise.paths.back() + '/').starts_with(change.renamed_from + '/')) {
      promise.paths.push_back(change.renamed_to +
                              promise.paths.back().substr(change.renamed_from.size()));
    }
  }
}

bool is_kept(const Promise& promise, const Model& model) {
  return std::any_of(model.begin(), model.end(), [&](const auto& item) {
    const bool named =
        std::find(promise.paths.begin(), promise.paths.end(), item.first) != promise.paths.end();
    return !item.second.is_folder && item.second.bytes == promise.bytes &&
           (named || (promise.paths.size() > 1 && item.first.starts_with("lost+found/")));
  });
}

void expect_kept(const Image& image, const std::vector<Promise>& promises) {
  repair(image);
  ASSERT_EQ(faults_of(image), "");
  Log log;
  const Model model = read_image(image, log);
  for (const Promise& promise : promises)
    ASSERT_TRUE(is_kept(promise, model)) << promise.paths.front();
}

class Crash : public testing::TestWithParam<uint64_t> {};

TEST_P(Crash, RepairGivesBackEverySyncedFile) {
  const uint64_t seed = GetParam();
  const Image start = build_image(
      {}, {2048, 8, "", seed % 3 == 0 ? ByteOrder::swapped : ByteOrder::plain, seed % 2 == 0},
      512 * kKiB);
  const auto device = std::make_shared<RecordingDevice>(start->bytes());
  RandomEditing editing(device, seed, 3000);
  Random random(seed);
  std::vector<Promise> promises;
  size_t promises_checked = 0;
  for (int step = 0; step < 120; ++step) {
    const size_t first = device->writes().size();
    const RandomEditing::Change change = editing.step();
    apply(change, promises);
    for (size_t count = first + 1; count <= device->writes().size(); ++count) {
      for (const Cut cut : {Cut::clean, Cut::drops, Cut::tears}) {
        SCOPED_TRACE(fmt::format("step {}, write {}, cut {}", step, count, static_cast<int>(cut)));
        ASSERT_NO_FATAL_FAILURE(
            expect_kept(after_crash(start, device->writes(), count, cut, random), promises));
        promises_checked += promises.size();
      }
    }
    if (!change.synced) continue;
    ASSERT_TRUE(device->is_flushed());
    promises = promises_of(editing.model());
  }
  EXPECT_GT(promises_checked, 500);
}

INSTANTIATE_TEST_SUITE_P(Seeds, Crash, testing::Range<uint64_t>(1, 7));

TEST(CrashedImport, NeverLooksLikeAWholeVolumeUnlessItIsOne) {
  const Model old_model{{"old", {false, std::string(9000, 'o')}}};
  const Model new_model{{"new", {false, std::string(9000, 'n')}}};
  const Image start = build_image(old_model, small_blocks(), 8 * kMiB);
  const auto device = std::make_shared<RecordingDevice>(start->bytes());
  Builder builder(device, small_blocks(), device->size());
  builder.invalidate();
  builder.staging().append(builder.staging().add(0, "new", false),
                           bytes_of(new_model.at("new").bytes));
  builder.finish();
  Random random(8);
  int refused = 0;
  for (size_t count = 1; count <= device->writes().size(); ++count) {
    Log log;
    try {
      const Model model =
          read_image(after_crash(start, device->writes(), count, Cut::drops, random), log);
      EXPECT_TRUE(model == old_model || model == new_model) << count;
    } catch (const Error&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 5);
}

}  // namespace
}  // namespace omfs::test
