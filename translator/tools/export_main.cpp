#include "translator/export/exporter.h"
#include "translator/tools/command.h"

int main(int argc, char** argv) {
  using namespace omfs;
  ExportRequest request;
  const Options own{
      {"format", "FORMAT", container_names(),
       [&](std::string_view value) { request.format = format_named(value); }},
      switch_option("force", "replace what is there", request.force),
      {"report", "FILE", "say what was saved, in .html, .json or .sha256; may be repeated",
       [&](std::string_view value) { request.reports.emplace_back(value); }},
  };
  const auto run = [&](const Operands& operands, Console& console) {
    request.image = operands[0];
    request.output = operands[1];
    request.paths.assign(operands.begin() + 2, operands.end());
    const Totals totals = export_image(request, console);
    console.summarise(fmt::format("exported {} to {}", describe(totals),
                                  request.output == "-" ? "standard output" : request.output));
    return std::nullopt;
  };
  return run_command(
      {.name = "omfs-export",
       .operands = "IMAGE OUTPUT [PATH...]",
       .fewest_operands = 2,
       .most_operands = SIZE_MAX,
       .purpose =
           "Copies the files of an OMFS volume or disk to an archive, a folder or a FAT image.\n"
           "OUTPUT's ending gives the format: .tar, .tar.gz, .tar.xz, .tar.zst, .zip, .cpio,\n"
           "or / for a folder. - is a tar on standard output.",
       .example = "omfs-export --library --report=saved.html karma.img music/",
       .options = join({own, fat_options(request.fat), reading_options(request.reading)}),
       .run = run},
      argc, argv);
}
