// The fuzz targets, on what fuzzing once found and on seeded noise.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "tests/fuzz/targets.h"
#include "tests/support/model.h"

namespace omfs::test {
namespace {

class Fuzz : public testing::TestWithParam<FuzzTarget> {};

TEST_P(Fuzz, KeptInputsAreHarmless) {
  int inputs = 0;
  for (const auto& file : std::filesystem::directory_iterator(
           std::filesystem::path(OMFS_SOURCE_DIR) / "tests/fuzz/inputs" / GetParam().name)) {
    std::string bytes(file.file_size(), '\0');
    std::ifstream(file.path(), std::ios::binary).read(bytes.data(), std::ssize(bytes));
    EXPECT_NO_THROW(GetParam().run(bytes_of(bytes))) << file.path();
    ++inputs;
  }
  EXPECT_GT(inputs, 0);
}

TEST_P(Fuzz, NoiseIsHarmless) {
  Random random(10);
  for (int round = 0; round < 300; ++round)
    EXPECT_NO_THROW(GetParam().run(bytes_of(random.bytes(random.below(80))))) << round;
}

INSTANTIATE_TEST_SUITE_P(Targets, Fuzz, testing::ValuesIn(kFuzzTargets),
                         [](const auto& target) { return std::string(target.param.name); });

}  // namespace
}  // namespace omfs::test
