#include <gmock/gmock.h>

#include "translator/import/entry_path.h"

namespace omfs::test {
namespace {

using testing::ElementsAre;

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
