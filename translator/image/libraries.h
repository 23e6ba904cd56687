// The devices whose content can be shown by title. Each is one row of the table in libraries.cpp.
#pragma once

#include "translator/image/image.h"

namespace omfs {

struct DeviceKind {
  std::string_view key;  // in JSON
  std::string_view name;
  std::string_view item;  // what it keeps, such as "tune"
};

struct DeviceContent {
  DeviceKind kind;
  uint64_t items;  // without deleted ones
};

// The device that the disk seems to be from. On a Karma this reads every tag file.
std::optional<DeviceContent> device_of(const ShownDisk& disk, Reporter& reporter);

// Mentions the library option, if the disk has a use for it.
void hint_at_library(const ShownDisk& disk, Reporter& reporter);

// The disk's library, or an Error if it has none. Only the volumes that it shows stay in `disk`.
NodePtr open_library(ShownDisk& disk, const std::string& image, const ReadingOptions& options,
                     Reporter& reporter);

bool is_karma(const ShownVolume& volume);

}  // namespace omfs
