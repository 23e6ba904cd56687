// The one rule for names that cannot be used as they are, or that clash.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace omfs {

// Whether `name` is one step of a path: not empty, "." or "..", and without a slash.
bool is_path_step(std::string_view name);

// `name` with underscores for whatever keeps it from being one step of a path.
std::string as_path_step(std::string_view name);

// Puts `mark` before the ending, and cuts the stem at a character boundary to stay in 255 bytes.
std::string fit_name(std::string_view name, std::string_view mark = "");

struct NameRule {
  // The nearest name that is allowed.
  std::function<std::string(std::string_view)> allow = as_path_step;
  // Names with equal keys clash. Unset, names compare exactly.
  std::function<std::string(std::string_view)> key = {};
  // Whether something outside the list already has this name.
  std::function<bool(std::string_view)> reserved = {};
};

struct Rename {
  size_t index;
  std::string name;
};

// The changes that make one folder's names allowed and distinct. A name that is allowed as it is
// beats a substitute; after that the earlier name wins, and the others get " (2)", " (3)", ...
std::vector<Rename> resolve_names(std::span<const std::string_view> names, const NameRule& rule);

}  // namespace omfs
