// An option is declared once, and spelled --name=value, or name=value for the plugin and a mount.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace omfs {

struct Option {
  std::string_view name;
  std::string_view value_name;  // empty for a switch
  std::string_view help;
  std::function<void(std::string_view)> set;  // throws a UsageError that says what it accepts
  char letter = 0;
};

using Options = std::vector<Option>;

// The option refers to `target`, which must outlive it.
Option switch_option(std::string_view name, std::string_view help, bool& target, char letter = 0);

// The same options, which also set `given` when any of them is used.
Options noting_use(Options options, bool& given);

Options join(std::initializer_list<Options> groups);

// `prefix` is what precedes a name where the user typed it: "--" or nothing.
void apply_option(const Options& options, std::string_view prefix, std::string_view name,
                  std::optional<std::string_view> value);

std::string describe_options(const Options& options, std::string_view prefix);

}  // namespace omfs
