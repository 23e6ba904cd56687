#include "engine/base/error.h"
#include "engine/base/limits.h"
#include "engine/base/text.h"
#include "translator/import/importer.h"
#include "translator/options/format_options.h"
#include "translator/options/reading_options.h"
#include "translator/options/values.h"
#include "translator/tools/command.h"

namespace omfs {
namespace {

void print_shelf(std::string_view path, std::string_view shelf) {
  print(fmt::format("{} -> {}\n", printable(path), printable(shelf)));
}

std::string summary_of(const ImportRequest& request, const ImportResult& result) {
  const uint64_t skipped = result.library.already_there;
  return fmt::format("{} {} into {}, a volume of {}{}",
                     request.target.dry_run ? "would import" : "imported",
                     request.library ? describe(result.library) : describe(result.totals),
                     request.target.image, format_size(result.volume_bytes),
                     skipped == 0 ? "" : fmt::format("; {} already there", skipped));
}

}  // namespace
}  // namespace omfs

// NOLINTNEXTLINE(bugprone-exception-escape): run_command() catches what the lambdas throw
int main(int argc, char** argv) {
  using namespace omfs;
  ImportRequest request;
  TargetOptions& target = request.target;
  bool format_given = false;
  const Options own{
      switch_option("force", "replace the image, or with --append the files that it has",
                    target.force),
      switch_option("library", "make a Rio Karma's library of tunes and playlists",
                    request.library),
      switch_option("append", "add to an existing volume", request.append),
      {"size", "SIZE", "such as 512M or 20GB (what the content needs)",
       [&](std::string_view value) { target.size = parse_size(value); }},
      volume_option(target.volume),
      {"exclude", "GLOB", "leave out what matches; may be repeated",
       [&](std::string_view value) { request.rules.excludes.emplace_back(value); }},
      {"strip-components", "N", "drop the first N names of every path",
       [&](std::string_view value) {
         request.rules.strip_components = parse_number(value, 0, kMaxDepth);
       }},
      charset_option("convert names and tags that are not UTF-8 (CP437 in a zip)", request.charset),
      switch_option("dry-run", "only say what it needs, renames and leaves out", target.dry_run,
                    'n'),
  };
  const auto run = [&](const Operands& operands, Console& console) {
    if (request.append && (format_given || target.size))
      throw UsageError("--append keeps the volume's size and geometry; leave those options out");
    request.sources.assign(operands.begin(), operands.end() - 1);
    target.image = operands.back();
    if (target.dry_run) request.show_shelf = print_shelf;
    const ImportResult result = import_sources(request, console);
    warn_about_format(target.format, console);
    if (target.dry_run)
      print(fmt::format("size needed: {} bytes ({})\n", result.bytes_needed,
                        format_size(result.bytes_needed)));
    console.summarise(summary_of(request, result));
    return std::nullopt;
  };
  return run_command(
      {.name = "omfs-import",
       .operands = "SOURCE... IMAGE",
       .fewest_operands = 2,
       .most_operands = SIZE_MAX,
       .purpose = "Makes an OMFS volume from archives and folders, or adds them to one.\n"
                  "A SOURCE of - is standard input. IMAGE is a file, a block device or an NBD URI.",
       .example = "omfs-import music.tar karma.img",
       .options = join({own, noting_use(format_options(target.format), format_given)}),
       .run = run},
      argc, argv);
}
