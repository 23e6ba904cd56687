#include <gtest/gtest.h>

#include "tests/support/model.h"
#include "tests/support/names.h"
#include "translator/host/foreign_names.h"
#include "translator/tree/renaming.h"

namespace omfs::test {
namespace {

using Strings = std::vector<std::string>;

TEST(PortableNames, SubstituteWhatAnySystemOrPlayerRefuses) {
  EXPECT_EQ(resolved({"#1", "a%20b", "50% off", "%4", "CONIN$", "nul .mp3", "COM²", "\xEF\xB7\x90",
                      "é", "e\xCC\x81", "a\x81"},
                     portable_name_rule("CP1252")),
            (Strings{"_1", "a_20b", "50% off", "%4", "CONIN$_", "nul _.mp3", "COM²_", "_", "é",
                     "e\xCC\x81 (2)", "a_81"}));
}

std::multiset<std::string> contents_of(const NodePtr& root) {
  std::multiset<std::string> contents;
  for (const auto& [path, item] : model_of_tree(root)) {
    if (!item.is_folder) contents.insert(item.bytes);
  }
  return contents;
}

TEST(PortableNames, KeepEveryFileAndNeedNoSecondChange) {
  const Strings names{"a", "A", "a?", "A*", "a_", "a (2)", "a.", "É", "e\xCC\x81", "%41", "con"};
  for (uint64_t seed = 0; seed < 20; ++seed) {
    Random random(seed);
    Model model;
    Strings folders{""};
    for (int count = 0; count < 60; ++count) {
      const std::string path = random.among(folders) + random.among(names);
      const bool is_folder = random.below(2) == 0;
      if (model.emplace(path, Item{is_folder, is_folder ? "" : path}).second && is_folder)
        folders.push_back(path + "/");
    }
    Log log;
    const NodePtr root = open_tree(build_image(model), {}, log).root;
    const NodePtr portable = with_reading_names(root, true, "CP1252", log);
    EXPECT_EQ(contents_of(portable), contents_of(root)) << seed;
    Log second;
    EXPECT_EQ(with_reading_names(portable, true, "CP1252", second), portable) << seed;
    EXPECT_EQ(with_names_for(portable, fat_name_rule("CP1252"), "FAT", second), portable) << seed;
    with_reading_names(portable, false, "CP1252", second);
    EXPECT_EQ(second.text, "") << seed;
  }
}

}  // namespace
}  // namespace omfs::test
