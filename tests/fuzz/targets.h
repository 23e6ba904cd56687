// targets/NAME.cpp defines fuzz_NAME, which takes any bytes; its kept inputs are in inputs/NAME/.
// It may refuse them with an Error, which it catches itself, and throws std::logic_error if a
// promise is broken.
#pragma once

#include <array>

#include "engine/base/bytes.h"

namespace omfs::test {

struct FuzzTarget {
  std::string_view name;
  void (*run)(ConstBytes);
};

// CMake writes this: the declarations, and kFuzzTargets.
#include "fuzz_targets.inc"

}  // namespace omfs::test
