// The one place where a source's path becomes a place in the volume.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace omfs {

struct PathRules {
  std::vector<std::string> excludes;  // shell patterns, matched as GNU tar does
  unsigned strip_components = 0;
};

struct EntryPath {
  enum class Verdict { wanted, excluded, stripped_away, leads_outside };

  Verdict verdict = Verdict::wanted;
  std::vector<std::string_view> names;  // into the path that was given; none for the root
};

EntryPath clean_path(std::string_view path, const PathRules& rules);

}  // namespace omfs
