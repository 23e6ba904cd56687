#pragma once

#include "translator/export/ledger.h"
#include "translator/options/reading_options.h"

namespace omfs {

struct FolderExport {
  std::string path;
  Ownership ownership;
  std::string charset;
  bool force = false;
  std::optional<FileStatus> image;  // never replaced, nor is the map file
  std::optional<FileStatus> mapfile;
};

// Writes the ledger's entries into a folder, and nowhere else. Without `force` it writes nothing if
// anything is in the way. A name that the folder's filesystem will not take gets a substitute. If
// it throws, the ledger still says what arrived.
void write_folder(Ledger& ledger, const FolderExport& options, Reporter& reporter);

}  // namespace omfs
