#include <unistd.h>

#include <iostream>

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "engine/base/time.h"
#include "translator/host/target.h"
#include "translator/options/format_options.h"
#include "translator/options/reading_options.h"
#include "translator/options/values.h"
#include "translator/tools/command.h"

namespace {

bool ask(const std::string& state) {
  std::cerr << "mkfs.omfs: " << omfs::printable(state) << ". Overwrite it? [y/N] ";
  std::string line;
  std::getline(std::cin, line);
  if (isatty(STDIN_FILENO) != 1 || std::cin.eof()) std::cerr << '\n';
  const std::string answer = omfs::ascii_lower(omfs::trim(line));
  return answer == "y" || answer == "yes";
}

}  // namespace

int main(int argc, char** argv) {
  using namespace omfs;
  TargetOptions options;
  options.keeps_file = true;
  const Options own{
      switch_option("clear", "fill the target with zeros first", options.clear, 'x'),
      switch_option("force", "overwrite without asking", options.force),
      {"size", "SIZE", "such as 512M or 20GB (all of the target)",
       [&](std::string_view value) { options.size = parse_size(value); }},
      volume_option(options.volume),
  };
  const auto run = [&](const Operands& operands, Console& console) {
    options.image = operands[0];
    options.confirm = [&](const std::string& state) {
      return console.clear_progress(), ask(state);
    };
    Target target(options, console);
    target.start().staging().entries()[0].time_ms = now_ms();
    target.finish();
    warn_about_format(options.format, console);
    console.summarise(fmt::format("made an empty volume of {} in {}, with {}-byte blocks",
                                  format_size(target.finished_size()), options.image,
                                  options.format.block_size));
    return std::nullopt;
  };
  return run_command(
      {.name = "mkfs.omfs",
       .operands = "IMAGE",
       .fewest_operands = 1,
       .most_operands = 1,
       .purpose = "Makes an empty OMFS volume in a file, a block device or an NBD export.",
       .example = "mkfs.omfs --size=512M empty.img",
       .options = join({format_options(options.format), own}),
       .run = run},
      argc, argv);
}
