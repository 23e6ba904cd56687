#pragma once

#include "engine/read/catalog.h"

namespace omfs {

// Why writing to this volume could make things worse, or an empty string.
std::string obstacle_to_repair(const Catalog& catalog);

// Makes the volume say what its catalog says. The catalog is check_volume()'s, with Search::held,
// so that every orphan has its place before any block is freed. Renames are reported.
void repair_volume(const Volume& volume, Catalog catalog, Reporter& reporter);

enum class RepairRoom {
  unused,  // it throws, and changes nothing, if it would have to overwrite what salvage finds
  any,
};

void repair_volume(const Volume& volume, Catalog catalog, RepairRoom room, Reporter& reporter);

// If so, it has to know what else lies there. It searches the volume unless a thorough
// find_volumes() has, which also sees volumes that start before this one.
bool repair_takes_room(const Volume& volume, const Catalog& catalog);

}  // namespace omfs
