#include <gmock/gmock.h>

#include "engine/base/error.h"
#include "tests/support/damage.h"
#include "translator/tree/listing.h"
#include "translator/tree/renaming.h"
#include "translator/view/fat/fat_names.h"

namespace omfs::test {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

std::string playlist(const std::vector<std::pair<uint32_t, uint32_t>>& members) {
  Buffer bytes(4 + 8 * members.size());
  store_le<uint32_t>(bytes, 0, 0x2FF);
  for (size_t i = 0; i < members.size(); ++i)
    store_le<uint64_t>(bytes, 4 + 8 * i, uint64_t{members[i].second} << 32 | members[i].first);
  return std::string(text_of(bytes));
}

class Library : public testing::Test {
 protected:
  void add(uint32_t fid, const std::optional<std::string>& content,
           const std::optional<std::string>& tags) {
    const std::string folder = fmt::format("fids0/_{:05x}", fid >> 12);
    model[folder] = {true};
    if (content) model[fmt::format("{}/{:03x}", folder, fid & 0xFFF)] = {false, *content};
    if (tags) model[fmt::format("{}/{:03x}", folder, (fid + 1) & 0xFFF)] = {false, *tags};
  }

  NodePtr open() {
    ReadingOptions options;
    options.library = true;
    NodePtr root = open_tree(build_image(model, small_blocks()), options, log).root;
    report_all_notes(Listing(root), MissingBytes::report, log);
    return root;
  }

  static std::map<std::string, std::string> files_of(const NodePtr& root) {
    std::map<std::string, std::string> files;
    for (const auto& [path, item] : model_of_tree(root)) {
      if (!item.is_folder) files[path] = item.bytes;
    }
    return files;
  }

  Model model{{"fids0", {true}}};
  Log log;
};

TEST_F(Library, NamesEverythingAndLosesNothing) {
  add(0x1000, "second", "type=tune\ncodec=mp3\ntitle=A/B\nartist=AC/DC\nsource=x=y\ntracknr=0x3\n");
  add(0xFF0, "first", "type=tune\ncodec=mp3\ntitle=A/B\nartist=AC/DC\nsource=x=y\ntracknr=3");
  add(0x200, "wave", "type=tune\ncodec=wave\ntitle=nul\0here\nartist=..\n"s);
  add(0x210, "OggS.", "type=tune\ntitle=caf\xE9\nartist=\nsource=\ntracknr=\n");
  add(0x220, "taxi", "type=taxi\ntitle=notes.txt\n");
  add(0x230, "fLaC.", std::nullopt);
  add(0x240, "data", "nonsense");
  add(0x250, std::nullopt, "type=tune\n");
  model["fids0/_00000/readme"] = {false, "stray"};
  model["smalldb"] = {false, "index"};
  const std::map<std::string, std::string> expected{
      {"AC_DC/x=y/03 A_B.mp3", "first"},
      {"AC_DC/x=y/03 A_B (2).mp3", "second"},
      {"__/Unknown Album/nul_here.wav", "wave"},
      {"Unknown Artist/Unknown Album/café.ogg", "OggS."},
      {"Taxi/notes.txt", "taxi"},
      {"Unsorted/00000230.flac", "fLaC."},
      {"Unsorted/00000240", "data"},
      {"Unsorted/00000240.tags", "nonsense"},
      {"Unsorted/00000250.tags", "type=tune\n"},
      {"Unsorted/_00000/readme", "stray"},
      {"smalldb", "index"}};
  EXPECT_EQ(files_of(open()), expected);
}

TEST_F(Library, PlaylistsComeFromBothFormsAndSurviveLoopsAndStaleMembers) {
  add(0x0A0, "a", "type=tune\ncodec=mp3\ntitle=One\nartist=X\nduration=61500\nfid_generation=92\n");
  add(0x210, "b", "type=tune\ncodec=mp3\ntitle=Two\nfid_generation=10\n");
  add(0x300, playlist({{0xA0, 0}, {0x210, 9}, {0x990, 0}, {0x310, 0}}),
      "type=playlist\ntitle=Outer\n");
  add(0x310, "",
      "type=playlist\ntitle=Inner\nplaylist=\xFF\\x02\\x00\\x00"
      "\\x10\\x02\\x00\\x00\\n\\x00\\x00\\x00"
      "\\x00\\x03\\x00\\x00\\x00\\x00\\x00\\x00"
      "\xA0\\x00\\x00\\x00\\\\\\x00\\x00\\x00\n");
  const std::string one = "#EXTINF:61,X - One\n../X/Unknown Album/One.mp3\n";
  const std::string two = "#EXTINF:-1,Two\n../Unknown Artist/Unknown Album/Two.mp3\n";
  auto files = files_of(open());
  EXPECT_EQ(files["Playlists/Outer.m3u8"], "#EXTM3U\n" + one + two + one);
  EXPECT_EQ(files["Playlists/Inner.m3u8"], "#EXTM3U\n" + two + one + one);
  EXPECT_THAT(log.text, HasSubstr("Outer.m3u8: leaves out 2 stale members"));
  EXPECT_THAT(log.text, HasSubstr("lists itself"));
  EXPECT_EQ(log.losses, 0);
}

TEST_F(Library, PlaylistsFollowFatsRenames) {
  add(0x200, "a", "type=tune\ncodec=mp3\ntitle=Why?\nartist=R.E.M.\nsource=up\n");
  add(0x210, "b", "type=tune\ncodec=mp3\ntitle=Why*\nartist=R.E.M.\nsource=Up\n");
  add(0x300, playlist({{0x200, 0}, {0x210, 0}}), "type=playlist\ntitle=a:b\n");
  auto files = files_of(with_names_for(open(), fat_name_rule("CP1252"), "FAT", log));
  EXPECT_EQ(files["Playlists/a_b.m3u8"],
            "#EXTM3U\n#EXTINF:-1,R.E.M. - Why?\n../R.E.M_/up (2)/Why_.mp3\n#EXTINF:-1,R.E.M. - "
            "Why*\n../R.E.M_/Up/Why_.mp3\n");
  EXPECT_EQ(files["R.E.M_/up (2)/Why_.mp3"], "a");
}

TEST_F(Library, PlaylistsThatDoubleEachOtherDoNotUnfold) {
  add(0x100, "a", fmt::format("type=tune\ncodec=mp3\ntitle={:T<1000}", ""));
  for (uint32_t fid = 0x110; fid < 0x500; fid += 16)
    add(fid, playlist({{fid - 16, 0}, {fid - 16, 0}}), "type=playlist\n");
  EXPECT_LT(Listing(open()).totals().bytes, 40 * kMiB);
  EXPECT_THAT(log.text, HasSubstr("pass the limit"));
}

TEST_F(Library, SalvageNamesTheTunesOfALostFolder) {
  add(0x200, "a", "type=tune\ncodec=mp3\ntitle=One\nartist=X\nsource=Y\n");
  add(0x1200, "b", "type=tune\ncodec=mp3\ntitle=Two\nartist=X\nsource=Y\n");
  const std::map<std::string, std::string> expected{{"X/Y/One.mp3", "a"}, {"X/Y/Two.mp3", "b"}};
  for (const char* folder : {"/fids0", "/fids0/_00001"}) {
    const Image image = build_image(model);
    zero_sysblock(image, entry_at(image, folder).block);
    ReadingOptions options;
    options.library = options.salvage = true;
    EXPECT_EQ(files_of(open_tree(image, options, log).root), expected) << folder;
  }
}

TEST_F(Library, IsRefusedWhereThereIsNone) {
  model.clear();
  EXPECT_THAT([&] { open(); }, testing::ThrowsMessage<Error>(HasSubstr("has no fids0")));
}

}  // namespace
}  // namespace omfs::test
