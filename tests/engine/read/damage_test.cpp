// One fault at a time: what a reader gives, what fsck.omfs calls it, and what a repair leaves.
#include <gmock/gmock.h>

#include "engine/base/error.h"
#include "engine/format/name_hash.h"
#include "engine/write/editor.h"
#include "tests/support/damage.h"

namespace omfs::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class Damage : public testing::Test {
 protected:
  Model read(bool salvage = false) {
    ReadingOptions options;
    options.salvage = salvage;
    log = {};
    return without_times(read_image(image, log, options));
  }

  void expect_repair_to_give(const Model& expected) {
    repair(image);
    EXPECT_EQ(faults_of(image), "");
    EXPECT_EQ(read(), expected);
    EXPECT_EQ(log.warnings + log.losses, 0) << log.text;
  }

  Random random{5};
  // The three spellings of "live" share a chain, in this order.
  Model model{{"LIVE", {false, random.bytes(5000)}},
              {"Live", {false, random.bytes(3000)}},
              {"live", {false, random.bytes(100)}},
              {"album", {true}},
              {"album/disc", {true}},
              {"album/disc/one", {false, random.bytes(9000)}},
              {"album/two", {false, random.bytes(2048)}}};
  Image image = build_image(model, small_blocks(), kMiB);
  Geometry geometry = volume_of(image).geometry;
  Log log;
};

TEST_F(Damage, AMirrorStandsInForEveryFirstCopy) {
  for (const uint64_t address : sysblocks_of(image))
    fill_bytes(block_of(image, geometry, address), 0);
  EXPECT_EQ(read(), model);
  EXPECT_EQ(log.losses, 0);
  EXPECT_EQ(log.warnings, 9);
  EXPECT_EQ(faults_of(image), "bad-copy root-block");
  expect_repair_to_give(model);
}

TEST_F(Damage, ABadMirrorMattersOnlyToFsck) {
  block_of(image, geometry, entry_at(image, "/Live").block + 1)[200] ^= 1;
  EXPECT_EQ(read(), model);
  EXPECT_EQ(log.warnings + log.losses, 0) << log.text;
  EXPECT_EQ(faults_of(image), "mirrors-differ");
  expect_repair_to_give(model);
}

TEST_F(Damage, AStaleChecksumIsUsedAndReported) {
  edit_sysblock(image, entry_at(image, "/Live").block, false, [](Bytes bytes) { bytes[12] ^= 1; });
  EXPECT_EQ(read(), model);
  EXPECT_THAT(log.text, HasSubstr("/Live: no copy of block"));
  EXPECT_EQ(log.losses, 1);
  expect_repair_to_give(model);
}

TEST_F(Damage, ALostInodeCostsOnlyItselfAndItsDataIsKept) {
  const Entry lost = entry_at(image, "/LIVE");
  zero_sysblock(image, lost.block);
  const std::string bytes = model["LIVE"].bytes;
  model.erase("LIVE");
  EXPECT_EQ(read(), model);
  EXPECT_EQ(log.losses, 1);
  EXPECT_THAT(log.text, HasSubstr(fmt::format("block {} is damaged", lost.block)));
  model["lost+found"] = {true};
  model[fmt::format("lost+found/blocks-{}", lost.extents[0].start)] = {
      false, bytes + std::string(3 * size_t{2048} - 5000, '\0')};
  EXPECT_EQ(read(true), model);
  expect_repair_to_give(model);
}

TEST_F(Damage, SalvageReturnsTheFilesOfALostFolder) {
  FormatOptions options = small_blocks();
  for (const bool bitmap : {true, false}) {
    options.bitmap = bitmap;
    image = build_image(model, options, kMiB);
    const uint64_t address = entry_at(image, "/album").block;
    zero_sysblock(image, address);
    Model expected{{"lost+found", {true}}};
    for (const auto& [path, item] : model)
      expected[path.starts_with("album")
                   ? fmt::format("lost+found/folder-{}{}", address, path.substr(5))
                   : path] = item;
    EXPECT_EQ(read().size(), 3);
    EXPECT_THAT(log.text, HasSubstr("the salvage option"));
    EXPECT_EQ(read(true), expected);
    expect_repair_to_give(expected);
  }
}

TEST_F(Damage, TheRootFolderCanBeDoneWithout) {
  zero_sysblock(image, geometry.root_folder);
  EXPECT_EQ(read(), model);
  expect_repair_to_give(model);
}

TEST_F(Damage, SalvageWorksOutTheGeometry) {
  for (const uint32_t block_size : {2048U, 8192U, 65536U}) {
    for (const Range wiped : {Range{0, 1}, Range{1, 2}, Range{0, 3}, Range{0, 5}}) {
      for (const ByteOrder order : {ByteOrder::plain, ByteOrder::swapped}) {
        SCOPED_TRACE(
            fmt::format("{}-byte blocks, {} from {}", block_size, wiped.length, wiped.start));
        image = build_image(model, {block_size, 8, "", order, order == ByteOrder::plain}, 2 * kMiB);
        image->write_zeros({wiped.start * block_size, wiped.length * block_size});
        EXPECT_THAT([&] { read(); }, ThrowsMessage<Error>(HasSubstr("salvage")));
        // With no root folder and no bitmap, nothing shows whether the root's own files are live.
        const bool undecided = wiped.length == 5 && order == ByteOrder::swapped;
        Model expected;
        if (undecided) expected["lost+found"] = {true};
        for (const auto& [path, item] : model) {
          const bool aside = undecided && !path.starts_with("album");
          expected[aside ? "lost+found/" + path : path] = item;
        }
        EXPECT_EQ(read(true), expected);
        expect_repair_to_give(expected);
        EXPECT_EQ(volume_of(image).geometry.has_bitmap(), order == ByteOrder::plain);
      }
    }
  }
}

TEST_F(Damage, MirrorsAloneAreEnoughWithoutTheSuperblock) {
  for (const uint64_t address : sysblocks_of(image))
    fill_bytes(block_of(image, geometry, address), 0);
  image->write_zeros({0, kSectorSize});
  EXPECT_THAT([&] { read(); }, ThrowsMessage<Error>(HasSubstr("the superblock is gone")));
  EXPECT_EQ(read(true), model);
}

TEST_F(Damage, ALoopNamesItsBlockAndHidesNothing) {
  const uint64_t address = entry_at(image, "/LIVE").block;
  edit_inode(image, "/LIVE", [&](Inode& inode) { inode.next = address; });
  EXPECT_EQ(read(), model);
  EXPECT_THAT(log.text,
              HasSubstr(fmt::format("links to block {}, which was reached before", address)));
  EXPECT_EQ(faults_of(image), "cut-off loop");
  expect_repair_to_give(model);
}

TEST_F(Damage, AFolderThatHoldsItsAncestorEnds) {
  const uint64_t ancestor = entry_at(image, "/album").block;
  edit_sysblock(image, entry_at(image, "/album/disc").block, true,
                [&](Bytes bytes) { set_bucket_head(bytes, 0, ancestor); });
  EXPECT_EQ(read(), model);
  EXPECT_EQ(faults_of(image), "loop");
  expect_repair_to_give(model);
}

TEST_F(Damage, LinksAndParentsAreChecked) {
  edit_inode(image, "/album/two", [](Inode& inode) { inode.parent = 3; });
  edit_inode(image, "/Live", [](Inode& inode) { inode.next = 1 << 20; });
  EXPECT_EQ(read(), model);
  EXPECT_EQ(faults_of(image), "bad-link cut-off wrong-parent");
  expect_repair_to_give(model);
}

TEST_F(Damage, NamesCannotLeadOutOfTheTree) {
  edit_inode(image, "/album/two", [](Inode& inode) { inode.name = "../../etc"; });
  edit_inode(image, "/album/disc", [](Inode& inode) { inode.name = ".."; });
  edit_inode(image, "/live", [](Inode& inode) { inode.name = "Live"; });
  const Model expected{{"LIVE", model["LIVE"]},
                       {"Live", model["Live"]},
                       {"Live (2)", model["live"]},
                       {"album", {true}},
                       {"album/__", {true}},
                       {"album/__/one", model["album/disc/one"]},
                       {"album/.._.._etc", model["album/two"]}};
  EXPECT_EQ(read(), expected);
  EXPECT_EQ(log.warnings, 3);
  EXPECT_EQ(faults_of(image), "bad-name duplicate-name wrong-bucket");
  expect_repair_to_give(expected);
}

TEST_F(Damage, EitherFoldRulePasses) {
  const std::string name = "Björk - Jóga.mp3";
  image = build_image({{name, {false, "x"}}}, small_blocks(), kMiB);
  edit_sysblock(image, geometry.root_folder, true, [&](Bytes bytes) {
    set_bucket_head(bytes, bucket_of(name, 201, Folding::ascii), bucket_head(bytes, 128));
    set_bucket_head(bytes, 128, kNone);
  });
  EXPECT_EQ(faults_of(image), "");
  const std::unique_ptr<Editor> editor = Editor::open(volume_of(image), log);
  editor->unlink(kRootId, name);
  editor->close();
  EXPECT_EQ(read(), Model{});
}

TEST_F(Damage, AFalseSizeDoesNotUnfold) {
  edit_inode(image, "/album/two", [](Inode& inode) { inode.size = uint64_t{1} << 60; });
  EXPECT_EQ(read(), model);
  EXPECT_EQ(log.losses, 1);
  EXPECT_EQ(faults_of(image), "size");
  expect_repair_to_give(model);
}

TEST_F(Damage, AnExtentOutsideTheVolumeIsZerosAtItsPlace) {
  edit_extents(image, "/album/disc/one", [](ExtentTable& table) {
    const uint64_t start = table.extents[0].start;
    table.extents = {{start, 1}, {1 << 30, 2}, {start + 3, 2}};
  });
  model["album/disc/one"].bytes.replace(2048, 4096, 4096, '\0');
  EXPECT_EQ(read(), model);
  EXPECT_THAT(log.text, HasSubstr("/album/disc/one: bytes 2048-6143 are unreadable"));
  repair(image);
  EXPECT_EQ(faults_of(image), "");
  EXPECT_EQ(read()["album/disc/one"], model["album/disc/one"]);
}

TEST_F(Damage, AWrongTerminatorIsReported) {
  edit_sysblock(image, entry_at(image, "/Live").block, true,
                [](Bytes bytes) { bytes[0x1FF] ^= 1; });
  EXPECT_EQ(read(), model);
  EXPECT_EQ(faults_of(image), "extent-table");
  expect_repair_to_give(model);
}

TEST_F(Damage, BothClaimersOfABlockAreNamedAndKeepItsBytes) {
  const Range other = entry_at(image, "/LIVE").extents[0];
  edit_extents(image, "/live", [&](ExtentTable& table) { table.extents = {{other.start, 1}}; });
  model["live"].bytes = model["LIVE"].bytes.substr(0, 100);
  EXPECT_EQ(read(), model);
  EXPECT_EQ(log.losses, 2);
  repair(image);
  EXPECT_EQ(faults_of(image), "");
  Model repaired = read();
  EXPECT_EQ(std::erase_if(repaired,
                          [](const auto& item) { return item.first.starts_with("lost+found"); }),
            2);
  EXPECT_EQ(repaired, model);
}

TEST_F(Damage, SharedExtentsDoNotUnfold) {
  for (const char* path : {"/LIVE", "/Live", "/live"}) {
    edit_extents(image, path, [](ExtentTable& table) { table.extents.assign(97, {1, 511}); });
    edit_inode(image, path, [](Inode& inode) { inode.size = uint64_t{97} * 511 * 2048; });
  }
  uint64_t bytes = 0;
  for (const auto& item : read()) bytes += item.second.bytes.size();
  EXPECT_LE(bytes, 3 * image->size());
  EXPECT_THAT(log.text, HasSubstr("past the limit"));
}

TEST_F(Damage, TheBitmapIsRebuilt) {
  const Bytes bitmap = block_of(image, geometry, geometry.bitmap);
  bitmap[1] = 0;
  bitmap[50] = 0x10;
  EXPECT_EQ(faults_of(image), "leaked-blocks unmarked-blocks");
  EXPECT_THAT([&] { Editor::open(volume_of(image), log); },
              ThrowsMessage<Error>(HasSubstr("fsck.omfs")));
  expect_repair_to_give(model);
}

TEST_F(Damage, ACutImageGivesAllThatIsThereAndIsNotRepaired) {
  const Entry last = entry_at(image, "/live");
  image = image_of(image->bytes().first(geometry.offset_of(last.extents[0].start) + 60));
  model["live"].bytes.replace(60, 40, 40, '\0');
  EXPECT_EQ(read(), model);
  EXPECT_THAT(log.text, HasSubstr("/live: bytes 60-99 are unreadable"));
  EXPECT_THAT([&] { repair(image); }, ThrowsMessage<Error>(HasSubstr("cut short")));
}

TEST_F(Damage, DeletedFilesComeBackBesideLiveOnesAndAreFlaggedIfReused) {
  const std::unique_ptr<Editor> editor = Editor::open(volume_of(image), log);
  const NodeId reuser = editor->create(kRootId, "new", 0);
  const NodeId album = editor->find(kRootId, "album").value();
  editor->rename(kRootId, "live", kRootId, "Live");
  editor->unlink(album, "two");
  editor->close();
  Model found = read(true);
  EXPECT_EQ(found["Live"], model["live"]);
  EXPECT_EQ(found["lost+found/Live"], model["Live"]);
  EXPECT_EQ(found["lost+found/album/two"], model["album/two"]);
  EXPECT_EQ(log.losses, 0) << log.text;
  EXPECT_EQ(editor->entry(reuser).size, 0);

  const Range freed{entry_at(image, "/Live").block - 1, 1};
  edit_extents(image, "/new", [&](ExtentTable& table) { table.extents = {freed}; });
  read(true);
  EXPECT_THAT(
      log.text,
      HasSubstr(
          "/lost+found/album/two: was deleted, and some of its blocks now belong to another file"));
  EXPECT_EQ(log.losses, 1);
}

TEST_F(Damage, ALostContinuationCostsOnlyTheTail) {
  image = sample("continuations");
  const Model whole = read();
  const Catalog catalog = check(image);
  const Entry& file =
      *std::find_if(catalog.entries.begin(), catalog.entries.end(),
                    [](const Entry& entry) { return entry.continuations.size() == 2; });
  zero_sysblock(image, file.continuations[1]);
  const std::string bytes = read()[file.name].bytes;
  const uint64_t kept = blocks_in(std::span(file.extents).first(219)) * 2048;
  EXPECT_EQ(bytes, whole.at(file.name).bytes.substr(0, kept) + std::string(file.size - kept, '\0'));
  EXPECT_THAT(log.text, HasSubstr(fmt::format("bytes {}-", kept)));
}

TEST(Limits, ATreeTooDeepIsRefusedAndOneAtTheLimitIsRead) {
  Model model;
  std::string path = "d";
  for (int depth = 0; depth < 2048; ++depth, path += "/d") model[path] = {true};
  Log log;
  EXPECT_EQ(read_image(build_image(model, small_blocks(), 10 * kMiB), log).size(), 2048);
  model[path] = {true};
  EXPECT_THAT([&] { read_image(build_image(model, small_blocks(), 10 * kMiB), log); },
              ThrowsMessage<Error>(HasSubstr("limit of 2048 folders")));
}

}  // namespace
}  // namespace omfs::test
