// libFuzzer's entry. OMFS_FUZZ_TARGET names the target.
#include <cstdlib>

#include "tests/fuzz/targets.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const char* name = std::getenv("OMFS_FUZZ_TARGET");
  for (const omfs::test::FuzzTarget& target : omfs::test::kFuzzTargets) {
    if (name != nullptr && target.name == name) return target.run({data, size}), 0;
  }
  std::abort();
}
