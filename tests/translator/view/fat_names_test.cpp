#include <gmock/gmock.h>

#include "engine/base/error.h"
#include "tests/support/names.h"
#include "translator/host/upcase.h"
#include "translator/view/fat/fat_names.h"

namespace omfs::test {
namespace {

using testing::ElementsAre;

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

}  // namespace
}  // namespace omfs::test
