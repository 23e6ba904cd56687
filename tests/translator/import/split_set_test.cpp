#include <gtest/gtest.h>

#include "tests/support/scratch.h"
#include "translator/import/source.h"

namespace omfs::test {
namespace {

TEST(SplitSet, OnlyVolumesThatTheFirstBringsAreDropped) {
  const Scratch scratch;
  scratch.run(
      "seq 6000 >song; tar -cM -L 20 -f v1.tar -f v2.tar song </dev/null; tar -cf v3.tar song; "
      "tar -c song | split -b 20k -d - a.tar.");
  const auto paths = [&](std::vector<std::string> names) {
    for (std::string& name : names) name = scratch.path(name);
    return names;
  };
  EXPECT_EQ(without_later_volumes(paths({"a.tar.01", "a.tar.00", "v1.tar", "v2.tar", "v3.tar"})),
            paths({"a.tar.00", "v1.tar", "v3.tar"}));
  EXPECT_EQ(without_later_volumes(paths({"v2.tar", "v3.tar"})), paths({"v2.tar", "v3.tar"}));
}

}  // namespace
}  // namespace omfs::test
