#pragma once

#include "translator/options/reading_options.h"
#include "translator/tree/listing.h"

namespace omfs {

struct FolderExport {
  std::string path;
  Ownership ownership;
  bool force = false;
  std::optional<FileStatus> image;  // never replaced
};

// Writes a tree into a folder, and nowhere else. Without `force` it writes nothing if anything is
// in the way. An entry that the folder's filesystem will not take is reported and left out.
void write_folder(const Listing& listing, const FolderExport& options, Reporter& reporter);

}  // namespace omfs
