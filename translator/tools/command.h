// What every command does: arguments, --help, --version, --quiet, errors and the exit status.
#pragma once

#include "translator/host/console.h"
#include "translator/options/option.h"

namespace omfs {

using Operands = std::vector<std::string>;

struct Command {
  std::string_view name;
  std::string_view operands;  // such as "IMAGE [PATH]"
  size_t fewest_operands;
  size_t most_operands;
  std::string_view purpose;
  std::string_view example;
  Options options;

  // Returns the status, or nothing for the usual one: 1 if a loss was reported, and else 0.
  std::function<std::optional<int>(const Operands&, Console&)> run;

  int usage_status = 2;
  int failure_status = 2;
};

int run_command(const Command& command, int argc, char** argv);

// To standard output, buffered. run_command() checks that it all arrived.
void print(std::string_view text);

// Before a message that should follow what was printed.
void flush_output();

}  // namespace omfs
