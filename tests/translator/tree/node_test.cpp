#include "translator/tree/node.h"

#include <gtest/gtest.h>

#include <set>

#include "tests/support/model.h"

namespace omfs::test {
namespace {

TEST(SettleNames, SortsByBytesWhateverTheNamesShare) {
  Random random(1);
  const std::vector<std::string> parts{"a", "b", "\x01", "\xFF", "eight or more bytes"};
  for (int round = 0; round < 200; ++round) {
    std::set<std::string> expected;
    std::vector<NodePtr> children;
    const std::string start = random.among(parts);
    for (uint64_t count = random.below(30); count > 0; --count) {
      auto node = std::make_shared<Node>();
      node->name = start;
      for (uint64_t more = random.below(4); more > 0; --more) node->name += random.among(parts);
      if (expected.insert(node->name).second) children.push_back(node);
    }
    EXPECT_TRUE(settle_names(children, {}).empty());
    std::vector<std::string> names;
    names.reserve(children.size());
    for (const NodePtr& child : children) names.push_back(child->name);
    EXPECT_EQ(names, std::vector(expected.begin(), expected.end()));
  }
}

}  // namespace
}  // namespace omfs::test
