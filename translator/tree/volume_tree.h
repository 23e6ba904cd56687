#pragma once

#include "engine/read/catalog.h"
#include "translator/tree/node.h"

namespace omfs {

// A volume's entries as nodes, with its findings as their notes. The root gets `name`.
NodePtr tree_of_volume(const Volume& volume, Catalog catalog, std::string name);

}  // namespace omfs
