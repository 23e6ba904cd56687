// Seeded trees go in through GNU tar and the importer, and come out of each view through programs
// that we did not write.
#include <gmock/gmock.h>

#include "tests/support/model.h"
#include "tests/support/scratch.h"
#include "translator/export/exporter.h"
#include "translator/import/importer.h"

namespace omfs::test {
namespace {

using testing::HasSubstr;

class RoundTrip : public testing::TestWithParam<uint64_t> {
 protected:
  void import(const std::string& source, const std::string& image) {
    ImportRequest request;
    request.sources = {scratch.path(source)};
    request.target.image = scratch.path(image);
    request.target.format = {2048U << GetParam() % 5, 8, "",
                             GetParam() % 2 == 0 ? ByteOrder::plain : ByteOrder::swapped,
                             GetParam() % 3 != 0};
    import_sources(request, log);
  }

  Model start(Names names) {
    Model model = random_model(GetParam(), names);
    write_model(model, scratch.path("in"));
    scratch.run(
        fmt::format("tar --format={} -cf in.tar -C in .", GetParam() % 2 == 0 ? "gnu" : "pax"));
    import("in.tar", "volume.img");
    return model;
  }

  void export_as(const std::string& format, const std::string& output) {
    ExportRequest request;
    request.image = scratch.path("volume.img");
    request.output = scratch.path(output);
    request.format = format_named(format);
    export_image(request, log);
  }

  Model unpacked(const std::string& command) {
    EXPECT_EQ(scratch.run("rm -rf out; mkdir out; cd out; " + command), "") << command;
    return model_of_folder(scratch.path("out"));
  }

  Scratch scratch;
  Log log;
};

TEST_P(RoundTrip, TarKeepsEveryNameByteForByte) {
  const Model model = start(Names::any);
  export_as("tar", "view.tar");
  export_as("pax.gz", "view.pax.gz");
  export_as("cpio", "view.cpio");
  export_as("dir", "folder");
  EXPECT_EQ(unpacked("tar -xf ../view.tar"), model);
  // Without -P, bsdtar takes a leading backslash or "A:" for a Windows path.
  EXPECT_EQ(unpacked("bsdtar -Pxf ../view.tar"), model);
  EXPECT_EQ(unpacked("tar -xf ../view.pax.gz"), model);
  EXPECT_EQ(
      unpacked("python3 -W ignore -c 'import tarfile; tarfile.open(\"../view.tar\").extractall()'"),
      model);
  EXPECT_EQ(without_times(unpacked("cpio --quiet -id <../view.cpio")), without_times(model));
  EXPECT_EQ(model_of_folder(scratch.path("folder")), model);
  import("view.tar", "again.img");
  EXPECT_EQ(read_image(image_of(scratch.read("again.img")), log), model);
  EXPECT_EQ(log.warnings + log.losses, 0) << log.text;
}

TEST_P(RoundTrip, FatAndZipKeepPortableNames) {
  const Model model = start(Names::portable);
  export_as("fat32", "view.fat");
  export_as("exfat", "view.exfat");
  export_as("zip", "view.zip");
  EXPECT_EQ(scratch.run("fsck.fat -n view.fat | wc -l"), "2\n");
  EXPECT_THAT(scratch.run("fsck.exfat -n view.exfat"), HasSubstr("clean"));
  EXPECT_EQ(without_times(unpacked("7z x -bso0 -bsp0 ../view.fat")), without_times(model));
  EXPECT_EQ(unpacked("unzip -q ../view.zip"), model);
  EXPECT_EQ(log.text, "");
}

TEST_P(RoundTrip, FatDropsNoFileWhateverItsName) {
  const auto contents = [](const Model& model) {
    std::multiset<std::pair<std::string, uint64_t>> all;
    for (const auto& item : model)
      all.emplace(item.second.bytes, item.second.is_folder ? 0 : item.second.time_ms);
    return all;
  };
  const Model model = start(Names::any);
  export_as("fat32", "view.fat");
  export_as("exfat", "view.exfat");
  EXPECT_EQ(scratch.run("fsck.fat -n view.fat | wc -l"), "2\n");
  EXPECT_THAT(scratch.run("fsck.exfat -n view.exfat"), HasSubstr("clean"));
  EXPECT_TRUE(contents(unpacked("7z x -bso0 -bsp0 ../view.fat")) == contents(model));
  EXPECT_EQ(log.losses, 0);
}

INSTANTIATE_TEST_SUITE_P(Seeds, RoundTrip, testing::Range<uint64_t>(1, 7));

TEST(Views, AnyPieceIsTheSameAsThatPartOfTheWhole) {
  Log log;
  const Tree tree = open_tree(build_image(random_model(9, Names::any)), {}, log);
  Views views(tree, {}, {true, "LABEL"}, log);
  Random random(9);
  for (const char* name : {"tar", "fat32", "exfat"}) {
    const ViewPtr view = views.get(name);
    EXPECT_EQ(view->size() % 4096, 0);
    Buffer whole(std::min(view->size(), 3 * kMiB));
    view->read(0, whole);
    for (uint64_t offset = 0; offset < whole.size();) {
      Buffer piece(std::min(1 + random.below(700), whole.size() - offset), 0xEE);
      view->read(offset, piece);
      ASSERT_EQ(text_of(piece), text_of(whole).substr(offset, piece.size()))
          << name << " at " << offset;
      offset += piece.size();
    }
  }
}

}  // namespace
}  // namespace omfs::test
