// Completes a superblock's geometry from the root block. Neither need have a checksum, so each is
// checked against the other, and against the root folder.
#pragma once

#include "engine/read/volume.h"

namespace omfs {

// False if no copy is usable. Disagreements are settled and added to the volume's findings.
bool apply_root_block(Volume& volume);

// Whether the volume's bitmap marks what every bitmap does: the first blocks, and itself.
bool bitmap_looks_real(const Volume& volume);

// How many copies follow each other from `address`, judged by their headers. At least 1.
uint32_t count_copies(const Volume& volume, uint64_t address);

}  // namespace omfs
