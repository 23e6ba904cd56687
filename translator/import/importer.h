#pragma once

#include "translator/host/target.h"
#include "translator/import/entry_path.h"
#include "translator/import/library/library_import.h"
#include "translator/tree/listing.h"

namespace omfs {

struct ImportRequest {
  std::vector<std::string> sources;  // archives, folders, or "-"
  TargetOptions target;
  PathRules rules;
  std::string charset;
  bool append = false;
  bool library = false;
  ShowShelf show_shelf;
};

struct ImportResult {
  Totals totals;
  uint64_t bytes_needed = 0;  // the least size of a fresh volume, or what an append takes
  uint64_t volume_bytes = 0;
  LibraryTotals library = {};
};

ImportResult import_sources(const ImportRequest& request, Reporter& reporter);

}  // namespace omfs
