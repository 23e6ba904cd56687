#include "engine/base/error.h"
#include "engine/base/text.h"
#include "translator/map/mapper.h"
#include "translator/tools/chosen_options.h"
#include "translator/tools/command.h"

namespace omfs {
namespace {

std::string describe(const MapResult& result) {
  std::string text = fmt::format("the domain has {}; ", format_size(result.bytes));
  text += result.wanted == 0 ? "nothing more is wanted"
                             : fmt::format(
                                   "{} are still wanted, so run ddrescue -m with it, and "
                                   "then this again",
                                   format_size(result.wanted));
  if (result.failed != 0) text += fmt::format("; {} could not be read", format_size(result.failed));
  return text;
}

}  // namespace
}  // namespace omfs

// NOLINTNEXTLINE(bugprone-exception-escape): run_command() catches what the lambdas throw
int main(int argc, char** argv) {
  using namespace omfs;
  MapRequest request;
  const Options own{
      switch_option("metadata", "leave out the files' data", request.metadata),
      switch_option("gaps", "add what lies outside the volumes, for omfs-clone", request.gaps),
  };
  const auto run = [&](const Operands& operands, Console& console) {
    request.image = operands[0];
    request.paths.assign(operands.begin() + 1, operands.end());
    if (request.gaps && (request.reading.volume.number || request.reading.volume.offset))
      throw UsageError("--gaps is for a whole disk; leave out that or the choice of a volume");
    const MapResult result = map_image(request, console);
    console.clear_progress();
    print(result.mapfile);
    flush_output();
    console.summarise(describe(result));
    return std::nullopt;
  };
  return run_command(
      {.name = "omfs-map",
       .operands = "IMAGE [PATH...]",
       .fewest_operands = 1,
       .most_operands = SIZE_MAX,
       .purpose =
           "Prints a domain map for ddrescue -m: the metadata, and the blocks of every file\n"
           "or of the PATHs. Run the two in turns until nothing more is wanted.",
       .example = "omfs-map --mapfile=karma.map karma.img >domain.map",
       .options = join(
           {own, some_reading_options(request.reading, {"mapfile", "library", "volume",
                                                        "volume-offset", "charset", "portable"})}),
       .run = run},
      argc, argv);
}
