#include "translator/export/export_format.h"

#include <array>

#include "engine/base/error.h"
#include "engine/base/text.h"

namespace omfs {
namespace {

struct Compression {
  std::string_view ending;
  std::string_view tar_ending;
  std::string_view filter;
};

constexpr auto kCompressions = std::to_array<Compression>({
    {".gz", "tgz", "gzip"},
    {".bz2", "tbz2", "bzip2"},
    {".xz", "txz", "xz"},
    {".zst", "tzst", "zstd"},
    {".lz4", "tlz4", "lz4"},
});

constexpr auto kContainers =
    std::to_array<std::string_view>({"tar", "pax", "zip", "cpio", "dir", "fat", "fat32", "exfat"});

// The container may come back as anything.
ExportFormat take_apart(std::string_view name) {
  std::string rest = "." + ascii_lower(name);
  for (const Compression& compression : kCompressions) {
    if (rest.ends_with(fmt::format(".{}", compression.tar_ending)))
      return {"tar", std::string(compression.filter)};
    if (!rest.ends_with(compression.ending)) continue;
    rest.resize(rest.size() - compression.ending.size());
    return {rest.substr(rest.rfind('.') + 1), std::string(compression.filter)};
  }
  return {rest.substr(rest.rfind('.') + 1), ""};
}

bool is_known(const ExportFormat& format) {
  return std::find(kContainers.begin(), kContainers.end(), format.container) != kContainers.end() &&
         (format.container != "dir" || format.filter.empty());
}

}  // namespace

ExportFormat format_named(std::string_view name) {
  ExportFormat format = take_apart(name);
  if (!is_known(format))
    throw UsageError(
        "give tar, pax, zip, cpio, dir, fat, fat32 or exfat; .gz, .bz2, .xz, .zst or .lz4 may "
        "follow");
  return format;
}

ExportFormat format_for_output(std::string_view output) {
  if (output == "-") return {"tar", ""};
  if (output.ends_with('/') || output == "." || output == "..") return {"dir", ""};
  ExportFormat format = take_apart(output);
  if (!is_known(format) || format.container == "dir" ||
      output.find('.') == std::string_view::npos) {
    throw UsageError(
        "{}: its ending names no format; end it in .tar, .tar.gz, .tar.xz, .tar.zst, .zip or "
        ".cpio, or in / for a folder, or give --format (fat for a disk image)",
        output);
  }
  return format;
}

std::string filter_for_output(std::string_view output) { return take_apart(output).filter; }

}  // namespace omfs
