// The best record for each recording, from wherever on the disk the records lie.
#pragma once

#include <map>
#include <set>

#include "translator/replaytv/show_record.h"
#include "translator/tree/node.h"

namespace omfs {

struct Guide {
  std::map<uint32_t, ShowRecord> records;  // by id
  std::set<const Node*> sources;           // the files that those came from
  std::set<const Node*> unreadable;        // files that were searched, but not in full
};

// Reads the files that are known to hold records. The others, smallest first and within a budget,
// are read only while one of `ids` has no live record.
Guide read_guide(std::span<const NodePtr> volumes, const std::set<uint32_t>& ids,
                 Reporter& reporter);

}  // namespace omfs
