#include "translator/options/option.h"

#include <algorithm>
#include <numeric>

#include "engine/base/error.h"
#include "translator/options/values.h"

namespace omfs {
namespace {

size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j < row.size(); ++j) {
      const size_t cost =
          std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == b[j - 1] ? 0 : 1)});
      diagonal = std::exchange(row[j], cost);
    }
  }
  return row.back();
}

[[noreturn]] void refuse_unknown(const Options& options, std::string_view prefix,
                                 std::string_view name) {
  std::string names;
  std::string_view nearest;
  size_t least = 3;
  for (const Option& option : options) {
    names += fmt::format("{}{}{}", names.empty() ? "" : ", ", prefix, option.name);
    const size_t distance = option.name.starts_with(name) ? 1 : edit_distance(name, option.name);
    if (distance < least) std::tie(nearest, least) = std::pair(option.name, distance);
  }
  if (nearest.empty())
    throw UsageError("unknown option '{}{}'; the options are {}", prefix, name, names);
  throw UsageError("unknown option '{0}{1}'; did you mean '{0}{2}'?", prefix, name, nearest);
}

}  // namespace

Option switch_option(std::string_view name, std::string_view help, bool& target, char letter) {
  return {name, "", help, [&target](std::string_view value) { target = parse_switch(value); },
          letter};
}

Options noting_use(Options options, bool& given) {
  for (Option& option : options) {
    option.set = [set = option.set, &given](std::string_view value) {
      set(value);
      given = true;
    };
  }
  return options;
}

Options join(std::initializer_list<Options> groups) {
  Options all;
  for (const Options& group : groups) all.insert(all.end(), group.begin(), group.end());
  return all;
}

void apply_option(const Options& options, std::string_view prefix, std::string_view name,
                  std::optional<std::string_view> value) {
  const auto option = std::find_if(options.begin(), options.end(),
                                   [&](const Option& each) { return each.name == name; });
  if (option == options.end()) refuse_unknown(options, prefix, name);
  if (!value && !option->value_name.empty())
    throw UsageError("{0}{1} needs a value: {0}{1}={2}", prefix, name, option->value_name);
  try {
    option->set(value.value_or("true"));
  } catch (const UsageError& error) {
    throw UsageError("{}{}: '{}' is not accepted; {}", prefix, name, value.value_or(""),
                     error.what());
  }
}

std::string describe_options(const Options& options, std::string_view prefix) {
  std::string text;
  for (const Option& option : options) {
    std::string spelling = fmt::format("{}{}", prefix, option.name);
    if (!option.value_name.empty()) spelling += fmt::format("={}", option.value_name);
    if (option.letter != 0) spelling = fmt::format("-{}, {}", option.letter, spelling);
    text += fmt::format("  {:<24} {}\n", spelling, option.help);
  }
  return text;
}

}  // namespace omfs
