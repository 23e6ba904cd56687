// Names, sizes and options, as people and damaged disks give them.
#include <gmock/gmock.h>

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "translator/archive/entry_path.h"
#include "translator/mount/mount_options.h"
#include "translator/options/charset.h"
#include "translator/options/values.h"
#include "translator/view/fat_names.h"
#include "translator/view/upcase.h"

namespace omfs::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

std::vector<std::string> resolved(std::vector<std::string> names, const NameRule& rule) {
  for (const Rename& rename :
       resolve_names(std::vector<std::string_view>(names.begin(), names.end()), rule))
    names[rename.index] = rename.name;
  return names;
}

TEST(Printable, EscapesWhatCouldActOnATerminal) {
  EXPECT_EQ(printable("é\x1B[2J\n\\\xE9\xC2\x9B"), "é\\x1b[2J\\n\\\\\\xe9\\xc2\\x9b");
}

TEST(Names, AnInnocentNameKeepsItsPlace) {
  EXPECT_THAT(resolved({"a/b", "..", "a_b", "a_b", "a_b (2)", ""}, {}),
              ElementsAre("a_b (3)", "__", "a_b", "a_b (4)", "a_b (2)", "_"));
}

TEST(Names, ALongOneIsCutBetweenCharactersAndKeepsItsEnding) {
  std::string name;
  for (int i = 0; i < 100; ++i) name += "東";
  EXPECT_EQ(fit_name(name + ".flac"), name.substr(0, 249) + ".flac");
  EXPECT_EQ(fit_name(name + ".flac", " (2)"), name.substr(0, 246) + " (2).flac");
}

TEST(FatNames, SubstituteWhatWindowsRefuses) {
  EXPECT_THAT(resolved({"a?b", "con.txt", "dot.", " x ", "É", "é", "caf\xE9", "COM10"},
                       fat_name_rule("CP1252")),
              ElementsAre("a_b", "con_.txt", "dot_", "_x_", "É", "é (2)", "café", "COM10"));
}

TEST(FatNames, ShortNamesAvoidLongOnesAndShrinkAsNumbersGrow) {
  std::vector<std::string> names{"longna~1.txt"};
  for (int i = 0; i < 20000; ++i) names.push_back(fmt::format("long name {}.txt", i));
  std::set<std::string> distinct;
  std::vector<std::string> made;
  for (const ShortName& name :
       make_short_names(std::vector<std::string_view>(names.begin(), names.end()))) {
    distinct.insert(made.emplace_back(name.data(), name.size()));
  }
  EXPECT_EQ(distinct.size(), names.size());
  EXPECT_EQ(made[0], "LONGNA~1TXT");
  EXPECT_EQ(made[1], "LONGNA~2TXT");
  EXPECT_EQ(made[9], "LONGN~10TXT");
  EXPECT_EQ(made.back(), "LO~20001TXT");
}

TEST(FatTimes, AreClampedToTheFormatsYears) {
  EXPECT_EQ(fat_time(0).date, 1 << 5 | 1);
  EXPECT_EQ(fat_time(UINT64_MAX).date, 127 << 9 | 12 << 5 | 31);
  const FatTime time = fat_time(1'083'827'289'120);  // 2004-05-06 07:08:09.12
  EXPECT_EQ(std::tuple(time.date, time.time, time.hundredths),
            std::tuple(24 << 9 | 5 << 5 | 6, 7 << 11 | 8 << 5 | 4, 112));
}

TEST(Upcase, IsTheTableThatTheSpecificationRecommends) {
  const Buffer table = encode_upcase_table();
  uint32_t sum = 0;
  for (const uint8_t byte : table) sum = (sum << 31 | sum >> 1) + byte;
  EXPECT_EQ(table.size(), 5836);
  EXPECT_EQ(sum, 0xE619D30D);
}

TEST(Charset, ConvertsOnlyWhatIsNotUtf8) {
  EXPECT_EQ(Charset("CP437").to_utf8("é"), "é");
  EXPECT_EQ(Charset("CP437").to_utf8("\x82"), "é");
  EXPECT_EQ(Charset("CP1252").to_utf8("a\x81\xE9"), "a%81é");
  EXPECT_THROW(Charset("klingon"), UsageError);
}

TEST(Sizes, AreReadAsPeopleTypeThem) {
  const std::map<std::string, uint64_t> sizes{{"4096", 4096},
                                              {"512M", 512 * kMiB},
                                              {"20G", 20 * kGiB},
                                              {"20GB", 20'000'000'000},
                                              {"20GiB", 20 * kGiB},
                                              {"1.5g", 1536 * kMiB},
                                              {"20 gb", 20'000'000'000},
                                              {".5k", 512},
                                              {"0x8000", 32768},
                                              {"2T", 2048 * kGiB}};
  for (const auto& [text, bytes] : sizes) EXPECT_EQ(parse_size(text), bytes) << text;
  for (const char* text :
       {"", "G", "-1", "1.5", "1,5G", "1..5G", "12Q", "20GiBs", "99999999999T", "1e9"})
    EXPECT_THROW(parse_size(text), UsageError) << text;
}

TEST(Options, AMistakeNamesTheOptionAndTheWayOut) {
  ReadingOptions reading;
  const Options options = reading_options(reading);
  EXPECT_THAT([&] { apply_option(options, "--", "libary", std::nullopt); },
              ThrowsMessage<UsageError>(HasSubstr("did you mean '--library'")));
  EXPECT_THAT([&] { apply_option(options, "", "umask", "9"); },
              ThrowsMessage<UsageError>(HasSubstr("umask: '9' is not accepted; give an octal")));
  EXPECT_THAT([&] { apply_option(options, "--", "volume", std::nullopt); },
              ThrowsMessage<UsageError>(HasSubstr("--volume=N")));
}

TEST(Options, MasksWorkAsForLinux) {
  MountOptions options;
  EXPECT_EQ(std::pair(options.reading.ownership.mode(false), options.reading.ownership.mode(true)),
            std::pair(0644U, 0755U));
  apply_mount_options(
      R"(fmask=177,umask=027,nofail,x-systemd.automount,mapfile=a\,b,allow_other,rw)", options);
  EXPECT_EQ(std::pair(options.reading.ownership.mode(false), options.reading.ownership.mode(true)),
            std::pair(0600U, 0750U));
  EXPECT_EQ(options.reading.mapfile, "a,b");
  EXPECT_THAT(options.for_fuse, ElementsAre("allow_other"));
  EXPECT_TRUE(options.writable);
}

TEST(EntryPaths, AreCleanedAsTarCleansThem) {
  using Verdict = EntryPath::Verdict;
  EXPECT_THAT(clean_path("/./a//b/", {}).names, ElementsAre("a", "b"));
  EXPECT_THAT(clean_path("./top/a", {{}, 2}).names, ElementsAre("a"));
  EXPECT_EQ(clean_path("a/../b", {}).verdict, Verdict::leads_outside);
  EXPECT_EQ(clean_path("top", {{}, 1}).verdict, Verdict::stripped_away);
  const PathRules rules{{"__MACOSX/", "._*", "./only/here", "J?ga"}, 0};
  for (const char* path : {"__MACOSX/a", "./a/._b", "only/here/x", "a/Jóga"})
    EXPECT_EQ(clean_path(path, rules).verdict, Verdict::excluded) << path;
  for (const char* path : {"a__MACOSX", "a._b", "not/only/here", "./"})
    EXPECT_EQ(clean_path(path, rules).verdict, Verdict::wanted) << path;
}

}  // namespace
}  // namespace omfs::test
