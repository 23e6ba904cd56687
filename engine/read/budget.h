#pragma once

#include "engine/read/catalog.h"

namespace omfs {

// Keeps a small image from unfolding into a huge export. Files are cut, each with a finding, once
// their missing bytes or their shared blocks pass the budgets in docs/limits.md.
void limit_expansion(Catalog& catalog, const Volume& volume);

}  // namespace omfs
