// Reads the starts of many files at once, so that their order on the device can decide.
#pragma once

#include <functional>

#include "engine/base/reporter.h"
#include "translator/tree/content.h"

namespace omfs {

// The first `length` bytes of a file that has that many.
struct Wanted {
  const Content* content;
  uint64_t length;
};

// Calls `take` once for each, in any order, with nothing if any of its bytes is unreadable. The
// bytes last only for the call.
void read_each(std::span<const Wanted> wanted, std::string_view activity, Reporter& reporter,
               const std::function<void(size_t index, std::optional<ConstBytes>)>& take);

}  // namespace omfs
