#pragma once

#include "engine/base/names.h"

namespace omfs::test {

// One folder's names, after `rule`.
inline std::vector<std::string> resolved(std::vector<std::string> names, const NameRule& rule) {
  for (const Rename& rename :
       resolve_names(std::vector<std::string_view>(names.begin(), names.end()), rule))
    names[rename.index] = rename.name;
  return names;
}

}  // namespace omfs::test
