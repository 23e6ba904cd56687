#pragma once

#include "translator/tree/node.h"

namespace omfs {

// `root` with the root of an older volume that starts at `offset` as lost+found/volume-at-OFFSET.
NodePtr with_older_volume(const NodePtr& root, const NodePtr& older, uint64_t offset);

}  // namespace omfs
