#pragma once

#include <functional>

#include "engine/write/sysblock_writer.h"

namespace omfs {

// Chains a whole tree, whose entries all have their blocks, and visits each with its links, in
// order. An entry keeps its bucket if that is right, and a chain its order if that hides no name.
void link_entries(const Entries& entries, uint32_t buckets,
                  const std::function<void(const Entry&, const Links&)>& visit);

}  // namespace omfs
