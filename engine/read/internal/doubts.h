// Says of each file whether its bytes may be another's.
//
// The rule: overwritten is not whole. A file is a problem if anything that may be newer has a claim
// on its bytes, or has left a mark in them.
#pragma once

#include "engine/disk/internal/traces.h"
#include "engine/read/catalog.h"

namespace omfs {

// The runs that hold the file's bytes, without the slack.
std::vector<Range> data_runs(std::span<const Range> extents, uint64_t size,
                             const Geometry& geometry);

// Whether a sysblock, or the start of another file, lies in them.
bool is_written_over(std::span<const Range> runs, const Traces& traces);

// One finding for each deleted file. `carved` are the blocks that a carved file has.
void report_deleted(Catalog& catalog, const Geometry& geometry, const Traces& traces,
                    const RangeSet& carved);

// Writing a file erases the sysblocks that lay there. So one that is still in its bytes came later,
// or the file's own bytes never arrived.
void report_sysblocks_in_files(Catalog& catalog, const Geometry& geometry, const Traces& traces);

void report_shared_blocks(Catalog& catalog, const Geometry& geometry);
void report_overlays(Catalog& catalog, const Volume& volume);

}  // namespace omfs
