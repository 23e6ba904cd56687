#pragma once

#include <algorithm>

#include "translator/options/reading_options.h"

namespace omfs {

// For a command to which only some of the reading options mean anything.
inline Options some_reading_options(ReadingOptions& into,
                                    std::initializer_list<std::string_view> names) {
  Options options = reading_options(into);
  std::erase_if(options, [&](const Option& option) {
    return std::find(names.begin(), names.end(), option.name) == names.end();
  });
  return options;
}

}  // namespace omfs
