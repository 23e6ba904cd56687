// The devices whose content can be shown by title. Each is one row of the table in libraries.cpp.
#pragma once

#include "translator/image/image.h"

namespace omfs {

// Mentions the library option, if the disk has a use for it.
void hint_at_library(const ShownDisk& disk, Reporter& reporter);

// The disk's library, or an Error if it has none. Only the volumes that it shows stay in `disk`.
NodePtr open_library(ShownDisk& disk, const std::string& image, const ReadingOptions& options,
                     Reporter& reporter);

bool is_karma(const ShownVolume& volume);

}  // namespace omfs
