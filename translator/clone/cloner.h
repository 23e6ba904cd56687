// Moves a whole disk, or a lone volume, to one of another size.
#pragma once

#include "translator/clone/clone_request.h"
#include "translator/tree/listing.h"

namespace omfs {

struct CloneResult {
  std::string plan;  // lines for a person
  Totals totals;     // of the volume that is laid out afresh
  uint64_t volume_bytes = 0;
  uint64_t free_bytes = 0;
};

CloneResult clone_disk(const CloneRequest& request, Reporter& reporter);

}  // namespace omfs
