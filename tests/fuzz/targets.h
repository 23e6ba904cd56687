// Each target takes any bytes. It may refuse them with an Error, which it catches itself; it throws
// std::logic_error if a promise is broken.
#pragma once

#include <array>

#include "engine/base/bytes.h"

namespace omfs::test {

void fuzz_volume(ConstBytes input);
void fuzz_partitions(ConstBytes input);
void fuzz_karma(ConstBytes input);
void fuzz_rescue_map(ConstBytes input);

struct FuzzTarget {
  std::string_view name;
  void (*run)(ConstBytes);
};

inline constexpr std::array<FuzzTarget, 4> kFuzzTargets{{{"volume", fuzz_volume},
                                                         {"partitions", fuzz_partitions},
                                                         {"karma", fuzz_karma},
                                                         {"rescue_map", fuzz_rescue_map}}};

}  // namespace omfs::test
