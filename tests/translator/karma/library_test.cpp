#include <gmock/gmock.h>

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "tests/support/damage.h"
#include "translator/karma/library.h"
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

TEST_F(Library, NamesAreNeverHiddenAndKeepTheirNumbersAndEndings) {
  add(0x200, "a", "type=tune\ncodec=mp3\ntitle=T\nartist=.38\nsource=...And\ntracknr=3/12\n");
  add(0x210, "b", "type=tune\ncodec=mp3\ntitle=.T\nartist=A\nsource=B\n");
  std::string mpeg2;
  for (int frame = 0; frame < 4; ++frame) mpeg2 += fmt::format("\xFF\xF3\x40\xC0{:100}", "");
  add(0x220, mpeg2, std::nullopt);
  const std::map<std::string, std::string> expected{
      {"_38/___And/03 T.mp3", "a"}, {"A/B/_T.mp3", "b"}, {"Unsorted/00000220.mp3", mpeg2}};
  EXPECT_EQ(files_of(open()), expected);
}

TEST_F(Library, APlaylistWhoseMembersAreLostDoesNotPassForAnEmptyOne) {
  add(0x200, std::nullopt, "type=playlist\ntitle=Lost\nlength=12\n");
  EXPECT_THAT(files_of(open()), testing::ElementsAre(testing::Key("Unsorted/00000200.tags")));
}

TEST_F(Library, OneGroupIsEnoughAlsoAfterARepair) {
  add(0x200, "a", "type=tune\ncodec=mp3\ntitle=One\nartist=X\nsource=Y\n");
  add(0x1200, "b", "type=tune\ncodec=mp3\ntitle=Two\nartist=X\nsource=Y\n");
  const Image image = build_image(model);
  for (const Entry& lost : {entry_at(image, "/fids0"), entry_at(image, "/fids0/_00000")})
    zero_sysblock(image, lost.block);
  ReadingOptions options;
  options.library = options.salvage = true;
  const auto has_both = [&] {
    auto files = files_of(open_tree(image, options, log).root);
    return files["X/Y/One.mp3"] == "a" && files["X/Y/Two.mp3"] == "b";
  };
  EXPECT_TRUE(has_both());
  repair(image);
  options.salvage = false;
  EXPECT_TRUE(has_both());
}

// Trees as salvage leaves them.
class SalvagedLibrary : public Library {
 protected:
  Node& at(std::string_view path) {
    std::shared_ptr<Node> node = root;
    for (const std::string_view name : split(path, '/')) {
      node->is_folder = true;
      if (node->find(name) == nullptr) {
        auto child = std::make_shared<Node>();
        child->name = name;
        node->children.push_back(child);
        settle_names(node->children, {});
      }
      node = std::const_pointer_cast<Node>(*node->find(name));
    }
    return *node;
  }

  void file(std::string_view path, std::string_view bytes, Origin origin = Origin::found) {
    at(path).content = Content::of_text(bytes);
    at(path).origin = origin;
  }

  void tune(const std::string& group, std::string_view bytes, Origin origin = Origin::found) {
    file(group + "/200", bytes, origin);
    file(group + "/201",
         fmt::format("type=tune\ncodec=mp3\ntitle=T\nartist=A\nsource=B\nlength={}", bytes.size()),
         origin);
  }

  void list(const std::string& group, std::string_view title, Origin origin = Origin::found) {
    file(group + "/300", playlist({{0x200, 0}}), origin);
    file(group + "/301", fmt::format("type=playlist\ntitle={}", title), origin);
  }

  std::map<std::string, std::string> shown() {
    EXPECT_TRUE(has_library(*root));
    const NodePtr library = library_of(root, options, log);
    report_all_notes(Listing(library), MissingBytes::report, log);
    return files_of(library);
  }

  std::shared_ptr<Node> root = std::make_shared<Node>();
  LibraryOptions options{.charset = "CP1252", .salvage = true};
};

TEST_F(SalvagedLibrary, OlderVolumesAndDeletedTunesKeepTheirFidsApart) {
  for (const auto& [group, name, origin] :
       {std::tuple("fids0/_00000", "now", Origin::listed),
        std::tuple("lost+found/fids0/_00000", "gone", Origin::deleted),
        std::tuple("lost+found/volume-at-512/fids0/_00000", "old", Origin::listed)}) {
    tune(group, name, origin);
    list(group, name, origin);
  }
  file("lost+found/volume-at-512/var/smalldb", "index");
  const std::string start = "#EXTM3U\n#EXTINF:-1,A - T\n../";
  const std::map<std::string, std::string> expected{
      {"A/B/T.mp3", "now"},
      {"A/B/T (2).mp3", "old"},
      {"lost+found/A/B/T.mp3", "gone"},
      {"Playlists/now.m3u8", start + "A/B/T.mp3\n"},
      {"Playlists/old.m3u8", start + "A/B/T (2).mp3\n"},
      {"lost+found/Playlists/gone.m3u8", start + "../lost+found/A/B/T.mp3\n"},
      {"lost+found/volume-at-512/var/smalldb", "index"}};
  EXPECT_EQ(shown(), expected);
}

TEST_F(SalvagedLibrary, ADeletedTuneIsInNoLivePlaylistAndTakesOnlyTagsThatFit) {
  list("fids0/_00000", "P");
  tune("lost+found/fids0/_00000", "gone", Origin::deleted);
  file("lost+found/fids0/_00000/200", "an earlier tune", Origin::deleted);
  file("lost+found/fids0/_00000/200 (2)", "gone", Origin::deleted);
  const std::map<std::string, std::string> expected{
      {"Playlists/P.m3u8", "#EXTM3U\n"},
      {"lost+found/A/B/T.mp3", "gone"},
      {"lost+found/Unsorted/00000200", "an earlier tune"}};
  EXPECT_EQ(shown(), expected);
}

TEST_F(SalvagedLibrary, NoLossVanishesWithWhatIsLeftOut) {
  const std::string group = "lost+found/volume-at-512/lost+found/folder-9";
  tune(group, "a");
  for (const std::string& path :
       {"lost+found"s, "lost+found/volume-at-512"s, group, group + "/201"})
    at(path).notes.push_back({Severity::loss, "is hurt"});
  const auto other = std::make_shared<Node>();
  other->name = "p1";
  other->notes = {{Severity::loss, "is hurt too"}};
  options.left_out = {other};
  EXPECT_THAT(shown(), testing::ElementsAre(testing::Key("A/B/T.mp3")));
  EXPECT_EQ(log.losses, 5) << log.text;
  EXPECT_THAT(log.text, HasSubstr("p1/: is hurt too"));
}

TEST_F(SalvagedLibrary, LostAndCarvedTunesAreShelvedByTheTagsInside) {
  std::string frames;
  for (int frame = 0; frame < 4; ++frame) frames += fmt::format("\xFF\xF3\x40\xC0{:100}", "");
  const auto titled = [&](std::string_view title) {
    return fmt::format("{}TAG{:30}{:30}{:30}{:35}", frames, title, "A", "B", "");
  };
  file("fids0/_00000/200", titled("Lost"));
  list("fids0/_00000", "P");
  file("lost+found/fids0/_00000/210", titled("Gone"), Origin::deleted);
  file("lost+found/blocks-7.mp3", titled("Carved"), Origin::carved);
  file("lost+found/blocks-9.mp3", frames, Origin::carved);
  const std::map<std::string, std::string> expected{
      {"A/B/Lost.mp3", titled("Lost")},
      {"A/B/Carved.mp3", titled("Carved")},
      {"Playlists/P.m3u8", "#EXTM3U\n#EXTINF:-1,A - Lost\n../A/B/Lost.mp3\n"},
      {"lost+found/A/B/Gone.mp3", titled("Gone")},
      {"lost+found/blocks-9.mp3", frames}};
  EXPECT_EQ(shown(), expected);
  options.salvage = false;
  EXPECT_TRUE(shown().contains("Unsorted/00000200.mp3"));
}

TEST_F(Library, IsRefusedWhereThereIsNone) {
  model.clear();
  EXPECT_THAT([&] { open(); }, testing::ThrowsMessage<Error>(HasSubstr("has no fids0")));
}

}  // namespace
}  // namespace omfs::test
