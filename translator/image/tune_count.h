#pragma once

#include "translator/tree/node.h"

namespace omfs {

// The items of a Karma's volume that are not deleted, and whose tags can be read and say "tune".
uint64_t count_tunes(const NodePtr& root, Reporter& reporter);

}  // namespace omfs
