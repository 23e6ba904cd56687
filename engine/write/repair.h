#pragma once

#include "engine/read/catalog.h"

namespace omfs {

// Why writing to this volume could make things worse, or an empty string.
std::string obstacle_to_repair(const Catalog& catalog);

// Makes the volume say what its catalog says. The catalog is check_volume()'s, with Search::held,
// so that every orphan has its place before any block is freed. Renames are reported.
void repair_volume(const Volume& volume, Catalog catalog, Reporter& reporter);

}  // namespace omfs
