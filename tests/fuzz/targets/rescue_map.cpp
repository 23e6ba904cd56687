#include "engine/device/rescue_map.h"
#include "tests/fuzz/harness.h"

namespace omfs::test {

void fuzz_rescue_map(ConstBytes input) {
  try {
    uint64_t end = 0;
    for (const Range range : parse_rescue_map(text_of(input), "map").ranges()) {
      require(range.start >= end && range.end() > range.start, "the ranges overlap or wrap");
      end = range.end();
    }
  } catch (const Error&) {
    // Refusing is allowed.
  }
}

}  // namespace omfs::test
