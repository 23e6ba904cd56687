// The formats that omfs-export writes.
#pragma once

#include <string>
#include <string_view>

namespace omfs {

struct ExportFormat {
  std::string container;  // tar, pax, zip, cpio, dir, fat, fat32 or exfat
  std::string filter;     // libarchive's name for the compression, if any
};

// Both throw a UsageError that lists what they accept.
ExportFormat format_named(std::string_view name);
ExportFormat format_for_output(std::string_view output);

// The compression that OUTPUT's ending promises, if any.
std::string filter_for_output(std::string_view output);

}  // namespace omfs
