#include "translator/export/export_format.h"

#include <array>

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "translator/export/writers.h"

namespace omfs {
namespace {

using Kind = Container::Kind;

constexpr auto kContainers = std::to_array<Container>({
    {"tar", Kind::archive, write_served_view},
    {"pax", Kind::archive, write_pax},
    {"zip", Kind::archive, write_zip},
    {"cpio", Kind::archive, write_cpio},
    {"dir", Kind::folder, write_into_folder},
    {"fat", Kind::disk, write_served_view},
    {"fat32", Kind::disk, write_served_view},
    {"exfat", Kind::disk, write_served_view},
});

constexpr auto kCompressions = std::to_array<Compression>({
    {".gz", ".tgz", "gzip", compress_with_libarchive},
    {".bz2", ".tbz2", "bzip2", compress_with_libarchive},
    {".xz", ".txz", "xz", compress_with_libarchive},
    {".zst", ".tzst", "zstd", compress_with_libzstd},
    {".lz4", ".tlz4", "lz4", compress_with_libarchive},
});

// "a, b or c"
template <typename Row, size_t count>
std::string list_of(const std::array<Row, count>& rows, std::string_view Row::*field) {
  std::string text;
  for (const Row& row : rows)
    text.append(text.empty() ? "" : &row == &rows.back() ? " or " : ", ").append(row.*field);
  return text;
}

const Container* container_named(std::string_view name) {
  const auto* match = std::find_if(kContainers.begin(), kContainers.end(),
                                   [&](const Container& each) { return each.name == name; });
  return match == kContainers.end() ? nullptr : match;
}

// Either part is null if the name does not end in one.
ExportFormat take_apart(std::string_view name) {
  std::string rest = "." + ascii_lower(name);
  const Compression* compression = nullptr;
  for (const Compression& each : kCompressions) {
    if (rest.ends_with(each.tar_ending)) return {container_named("tar"), &each};
    if (rest.ends_with(each.ending)) compression = &each;
  }
  if (compression != nullptr) rest.resize(rest.size() - compression->ending.size());
  return {container_named(rest.substr(rest.rfind('.') + 1)), compression};
}

}  // namespace

std::string_view container_names() {
  static const std::string names = list_of(kContainers, &Container::name);
  return names;
}

ExportFormat format_named(std::string_view name) {
  const ExportFormat format = take_apart(name);
  if (format.container == nullptr || (format.is(Kind::folder) && format.compression != nullptr)) {
    throw UsageError("give {}; {} may follow", container_names(),
                     list_of(kCompressions, &Compression::ending));
  }
  return format;
}

ExportFormat format_for_output(std::string_view output) {
  if (output == "-") return format_named("tar");
  if (output.ends_with('/') || output == "." || output == "..") return format_named("dir");
  const ExportFormat format = take_apart(output);
  if (format.container == nullptr || format.is(Kind::folder) ||
      output.find('.') == std::string_view::npos) {
    throw UsageError(
        "{}: its ending names no format; end it in .tar, .tar.gz, .tar.xz, .tar.zst, .zip or "
        ".cpio, or in / for a folder, or give --format (fat for a disk image)",
        output);
  }
  return format;
}

const Compression* compression_for_output(std::string_view output) {
  return take_apart(output).compression;
}

}  // namespace omfs
