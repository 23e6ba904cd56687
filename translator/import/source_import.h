#pragma once

#include "translator/import/entry_path.h"
#include "translator/import/import_tree.h"
#include "translator/import/source.h"

namespace omfs {

// Stages all of one source. Whatever is left out without having been asked for is a loss.
// With `list_excluded`, what the rules leave out is named too.
void import_source(Source& source, const PathRules& rules, bool list_excluded, ImportTree& tree,
                   Reporter& reporter);

}  // namespace omfs
