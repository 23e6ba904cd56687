#include <fmt/core.h>

#include "engine/base/text.h"
#include "translator/clone/cloner.h"
#include "translator/options/values.h"
#include "translator/tools/chosen_options.h"
#include "translator/tools/command.h"

int main(int argc, char** argv) {
  using namespace omfs;
  CloneRequest request;
  const Options own{
      switch_option("force", "overwrite a target that holds data", request.force),
      {"size", "SIZE", "such as 120GB (all of the target; for a new file, the source's)",
       [&](std::string_view value) { request.size = parse_size(value); }},
      switch_option("verify", "also read every copied byte back", request.verify),
      switch_option("dry-run", "only print the plan", request.dry_run, 'n'),
  };
  const auto run = [&](const Operands& operands, Console& console) {
    request.image = operands[0];
    request.target = operands[1];
    const CloneResult result = clone_disk(request, console);
    console.clear_progress();
    if (request.dry_run) print(result.plan);
    flush_output();
    console.summarise(fmt::format("{} {} to {}: a volume of {} with {}; {} are free",
                                  request.dry_run ? "would clone" : "cloned", request.image,
                                  request.target, format_size(result.volume_bytes),
                                  describe(result.totals), format_size(result.free_bytes)));
    return std::nullopt;
  };
  return run_command(
      {.name = "omfs-clone",
       .operands = "IMAGE TARGET",
       .fewest_operands = 2,
       .most_operands = 2,
       .purpose = "Moves a Karma's or a ReplayTV's disk to a larger or smaller one. Its largest\n"
                  "volume fills the room, and all else is copied unchanged.\n"
                  "IMAGE and TARGET are files, block devices or NBD URIs.",
       .example = "omfs-clone --mapfile=karma.map karma.img /dev/sdY",
       .options = join({own, some_reading_options(request.reading, {"volume", "volume-offset",
                                                                    "salvage", "mapfile"})}),
       .run = run},
      argc, argv);
}
