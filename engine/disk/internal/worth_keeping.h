#pragma once

#include <vector>

#include "engine/base/bytes.h"
#include "engine/base/range_set.h"

namespace omfs {

// The parts of `bytes` that a walk or a tag reader will ask for: the first copy of each sysblock,
// and small files that lie near their inodes. `bytes` start at a sector. A wrong guess costs only
// memory.
std::vector<Range> worth_keeping(ConstBytes bytes);

}  // namespace omfs
