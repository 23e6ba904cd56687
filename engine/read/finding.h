// One fault of a volume. Readers report it, fsck lists it, and the editor may refuse because of it.
#pragma once

#include <optional>
#include <string>

#include "engine/base/reporter.h"
#include "engine/format/geometry.h"

namespace omfs {

enum class Fault {
  superblock,
  root_block,
  cut_short,
  partition,
  bad_copy,
  mirrors_differ,
  checksum,
  lost_inode,
  bad_link,
  loop,
  wrong_parent,
  wrong_bucket,
  hidden_name,
  duplicate_name,
  bad_name,
  unfinished_rename,
  extent_table,
  bad_extent,
  lost_continuation,
  size,
  shared_blocks,
  cut_off,
  orphan,
  deleted,
  overwritten,
  unmarked_blocks,
  leaked_blocks,
  unreadable_bitmap,
  undecided,
  carved,
  leftovers,
  overlaid,
  doubtful_start,
  unfinished_repair,
  unrescued,
};

struct FaultTraits {
  std::string_view name;            // in JSON
  std::optional<Severity> reading;  // how a reader reports it, if it does
  bool structural;                  // the volume must not be edited until it is repaired
};

FaultTraits traits_of(Fault fault);

struct Finding {
  Fault fault;
  uint64_t block;
  uint32_t entry;  // in the catalog; 0, the root folder, for the volume as a whole
  std::string text;
};

}  // namespace omfs
