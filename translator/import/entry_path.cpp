#include "translator/import/entry_path.h"

#include <fnmatch.h>

#include <algorithm>

#include "engine/base/text.h"
#include "translator/host/libarchive.h"

namespace omfs {
namespace {

bool is_filler(std::string_view name) { return name.empty() || name == "."; }

std::string joined(const std::vector<std::string_view>& names) {
  std::string path;
  for (const std::string_view name : names) {
    if (!is_filler(name)) path.append(path.empty() ? "" : "/").append(name);
  }
  return path;
}

// A pattern may start at any name, or only at the first if it begins with "./" or "/", and what it
// matches takes everything below with it.
bool matches(const std::string& pattern, const std::string& path) {
  const bool anchored = pattern.starts_with("./") || pattern.starts_with('/');
  const std::string plain = joined(split(pattern, '/'));
  for (size_t start = 0; !plain.empty() && !path.empty();) {
    if (fnmatch(plain.c_str(), path.c_str() + start, FNM_LEADING_DIR) == 0) return true;
    start = path.find('/', start) + 1;
    if (anchored || start == 0) break;
  }
  return false;
}

}  // namespace

EntryPath clean_path(std::string_view path, const PathRules& rules) {
  using Verdict = EntryPath::Verdict;
  std::vector<std::string_view> names = split(path, '/');
  std::erase(names, "");
  if (!rules.excludes.empty()) {
    const Utf8Locale locale;
    const std::string plain = joined(names);
    if (std::any_of(rules.excludes.begin(), rules.excludes.end(),
                    [&](const std::string& pattern) { return matches(pattern, plain); })) {
      return {Verdict::excluded, {}};
    }
  }
  if (std::find(names.begin(), names.end(), "..") != names.end())
    return {Verdict::leads_outside, {}};
  // A leading "." counts as a component, as it does for tar.
  if (rules.strip_components != 0 && names.size() <= rules.strip_components)
    return {Verdict::stripped_away, {}};
  names.erase(names.begin(), names.begin() + rules.strip_components);
  std::erase_if(names, is_filler);
  return {Verdict::wanted, std::move(names)};
}

}  // namespace omfs
