#include <gmock/gmock.h>

#include "engine/base/text.h"
#include "tests/support/names.h"

namespace omfs::test {
namespace {

using testing::ElementsAre;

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

}  // namespace
}  // namespace omfs::test
