#include <gmock/gmock.h>

#include "engine/base/error.h"
#include "tests/support/damage.h"
#include "tests/support/random_editing.h"

namespace omfs::test {
namespace {

int refusal_of(const std::function<void()>& change) {
  try {
    change();
  } catch (const Refusal& refusal) {
    return refusal.code();
  }
  return 0;
}

class EditorGeometries : public testing::TestWithParam<std::tuple<uint32_t, ByteOrder, bool>> {};

TEST_P(EditorGeometries, RandomChangesAgreeWithAModelAndLeaveACleanVolume) {
  const auto [block_size, order, bitmap] = GetParam();
  const Image image =
      build_image({}, {block_size, 8, "", order, bitmap}, 128 * uint64_t{block_size});
  // Stale bytes show wherever a grown range is not zeroed.
  fill_bytes(image->bytes().subspan(6 * uint64_t{block_size}), 0xAB);
  int times_full = 0;
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    RandomEditing editing(image, seed + block_size, 3 * uint64_t{block_size});
    for (int step = 0; step < 200; ++step) {
      if (!editing.step().synced) continue;
      Log log;
      ASSERT_EQ(read_image(image, log), editing.model()) << "seed " << seed << ", step " << step;
      ASSERT_EQ(faults_of(image), "");
      ASSERT_EQ(editing.editor().free_blocks(), 128 - check(image).claimed.total());
    }
    editing.editor().close();
    times_full += editing.times_full();
  }
  EXPECT_GT(times_full, 0);
}

INSTANTIATE_TEST_SUITE_P(All, EditorGeometries,
                         testing::Combine(testing::Values(2048, 4096, 8192, 32768),
                                          testing::Values(ByteOrder::plain, ByteOrder::swapped),
                                          testing::Bool()),
                         [](const auto& each) {
                           return fmt::format(
                               "{}_{}_{}", std::get<0>(each.param),
                               std::get<1>(each.param) == ByteOrder::plain ? "plain" : "swapped",
                               std::get<2>(each.param) ? "bitmap" : "none");
                         });

class Editing : public testing::Test {
 protected:
  Image image = build_image({{"old", {false, "bytes"}}}, small_blocks(), 4 * kMiB);
  Log log;
  std::unique_ptr<Editor> editor = Editor::open(volume_of(image), log);
};

TEST_F(Editing, ScatteredSpaceGetsContinuationsAndGivesThemBack) {
  int count = 0;
  while (refusal_of([&] { editor->create(kRootId, std::to_string(count), 0); }) == 0) ++count;
  for (int i = 0; i < count; i += 2) editor->unlink(kRootId, std::to_string(i));
  const NodeId file = editor->create(kRootId, "scattered", 0);
  const uint64_t free_before = editor->free_blocks();
  const std::string bytes = Random(7).bytes(600 * size_t{2048});
  editor->write(file, 0, bytes_of(bytes));
  editor->sync();
  EXPECT_EQ(entry_at(image, "/scattered").continuations.size(), 2);
  EXPECT_EQ(read_image(image, log)["scattered"].bytes, bytes);
  EXPECT_EQ(refusal_of([&] { editor->truncate(file, 4 * kMiB); }), ENOSPC);
  for (const uint64_t size : {300 * size_t{2048} + 1, size_t{0}}) {
    editor->truncate(file, size);
    editor->sync();
    EXPECT_EQ(read_image(image, log)["scattered"].bytes, bytes.substr(0, size));
    EXPECT_EQ(faults_of(image), "");
  }
  EXPECT_EQ(editor->free_blocks(), free_before);
}

TEST_F(Editing, FilesStayContiguousAloneAndNearlySoInTurns) {
  const Buffer piece(2048, 1);
  const NodeId alone = editor->create(kRootId, "alone", 0);
  for (uint64_t i = 0; i < 300; ++i) editor->write(alone, i * piece.size(), piece);
  EXPECT_EQ(editor->entry(alone).extents.size(), 1);
  const std::vector<NodeId> pair{editor->create(kRootId, "a", 0), editor->create(kRootId, "b", 0)};
  for (uint64_t i = 0; i < 600; ++i) editor->write(pair[i % 2], i / 2 * piece.size(), piece);
  for (const NodeId file : pair) EXPECT_LE(editor->entry(file).extents.size(), 10);
}

TEST_F(Editing, BytesOfNoKnownMeaningAreKept) {
  const uint64_t address = entry_at(image, "/old").block;
  const std::set<size_t> unknown{14, 21, 50, 86, 100, 430, 0x1DF, 2000};
  edit_sysblock(image, address, true, [&](Bytes bytes) {
    for (const size_t offset : unknown) bytes[offset] = 0x77;
  });
  editor->write(editor->find(kRootId, "old").value(), 9000, bytes_of("more"));
  editor->rename(kRootId, "old", kRootId, "new");
  editor->close();
  for (const size_t offset : unknown)
    EXPECT_EQ(block_of(image, editor->geometry(), address + 1)[offset], 0x77) << offset;
  EXPECT_EQ(faults_of(image), "");
}

TEST_F(Editing, AHeldFileOutlivesItsName) {
  const NodeId file = editor->find(kRootId, "old").value();
  editor->hold(file);
  editor->unlink(kRootId, "old");
  editor->sync();
  editor->write(editor->create(kRootId, "other", 0), 0, Buffer(9000, 1));
  Buffer bytes(10);
  EXPECT_EQ(text_of(ConstBytes(bytes).first(editor->read(file, 0, bytes))), "bytes");
  editor->close();
  EXPECT_EQ(faults_of(image), "");
}

TEST_F(Editing, TheVolumeIsCleanWhileAnUnlinkedFileIsInUse) {
  const NodeId file = editor->find(kRootId, "old").value();
  const auto expect_clean = [&] {
    editor->sync();
    EXPECT_EQ(faults_of(image), "");
  };
  editor->hold(file);
  editor->create(kRootId, "new", 0);
  editor->rename(kRootId, "new", kRootId, "old");
  expect_clean();
  editor->write(file, 5, Buffer(50'000, 'x'));
  expect_clean();
  editor->truncate(file, 6);
  expect_clean();
  const NodeId filler = editor->create(kRootId, "filler", 0);
  editor->truncate(filler, editor->geometry().offset_of(editor->free_blocks()));
  expect_clean();
  Buffer bytes(10);
  EXPECT_EQ(text_of(ConstBytes(bytes).first(editor->read(file, 0, bytes))), "bytesx");
  editor->let_go(file);
  EXPECT_TRUE(editor->is_synced());
  editor->write(filler, editor->entry(filler).size, Buffer(3 * size_t{2048}));
  expect_clean();
  EXPECT_EQ(editor->free_blocks(), 0);
}

TEST_F(Editing, WhatOmfsCannotHoldIsRefused) {
  EXPECT_EQ(refusal_of([&] { editor->create(kRootId, std::string(256, 'n'), 0); }), ENAMETOOLONG);
  for (const char* name : {"", "..", "a/b"})
    EXPECT_EQ(refusal_of([&] { editor->mkdir(kRootId, name, 0); }), EINVAL);
  EXPECT_EQ(refusal_of([&] { editor->rmdir(kRootId, "old"); }), ENOTDIR);
  EXPECT_EQ(refusal_of(
                [&] { editor->write(editor->find(kRootId, "old").value(), kNone - 1, Buffer(4)); }),
            EFBIG);
  NodeId folder = kRootId;
  EXPECT_EQ(refusal_of([&] {
              for (int depth = 0; depth < 65; ++depth)
                folder = editor->mkdir(folder, std::string(255, 'n'), 0);
            }),
            ENAMETOOLONG);
  editor->close();
  EXPECT_EQ(read_image(image, log).size(), 65);
}

TEST(EditingSamples, AnOrphansBlocksAreNotHandedOut) {
  const Image image = sample("odd-names");
  Log log;
  const std::unique_ptr<Editor> editor = Editor::open(volume_of(image), log);
  const std::string before = faults_of(image);
  const Entry orphan = entry_at(image, "/lost+found/lost/orphan.txt");
  const NodeId file = editor->create(kRootId, "filler", 0);
  editor->truncate(file, editor->geometry().offset_of(editor->free_blocks()));
  editor->close();
  EXPECT_EQ(faults_of(image), before);
  EXPECT_EQ(entry_at(image, "/lost+found/folder-326/orphan.txt").extents, orphan.extents);
}

}  // namespace
}  // namespace omfs::test
