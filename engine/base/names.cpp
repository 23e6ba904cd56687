#include "engine/base/names.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "engine/base/internal/hash_index.h"
#include "engine/base/limits.h"

namespace omfs {
namespace {

constexpr size_t kLongestEnding = 16;

bool continues_character(char byte) { return (static_cast<uint8_t>(byte) & 0xC0) == 0x80; }

// Holds only views, so that a huge folder's names are not copied.
class TakenNames {
 public:
  TakenNames(const NameRule& rule, size_t expected) : rule_(rule), index_(expected) {
    names_.reserve(expected);
  }

  std::string key(std::string_view name) const {
    return rule_.key ? rule_.key(name) : std::string(name);
  }

  // `name` must outlive this object if it is taken.
  bool take(std::string_view name) {
    if (rule_.reserved && rule_.reserved(name)) return false;
    const std::string folded = rule_.key ? rule_.key(name) : std::string();
    const std::string_view wanted = rule_.key ? folded : name;
    const size_t hash = std::hash<std::string_view>()(wanted);
    if (index_.find(hash, [&](uint32_t held) { return key(names_[held]) == wanted; }) != nullptr)
      return false;
    index_.add(hash, static_cast<uint32_t>(names_.size()));
    names_.push_back(name);
    return true;
  }

 private:
  const NameRule& rule_;
  std::vector<std::string_view> names_;
  HashIndex index_;
};

}  // namespace

bool is_path_step(std::string_view name) {
  return !name.empty() && name != "." && name != ".." && name.find('/') == std::string_view::npos;
}

std::string as_path_step(std::string_view name) {
  std::string step(name);
  if (name.empty() || name == "." || name == "..")
    step.assign(std::max<size_t>(name.size(), 1), '_');
  if (step.find('/') != std::string::npos) std::replace(step.begin(), step.end(), '/', '_');
  return step;
}

std::string fit_name(std::string_view name, std::string_view mark) {
  const size_t dot = name.rfind('.');
  const bool has_ending =
      dot != std::string_view::npos && dot != 0 && name.size() - dot <= kLongestEnding;
  const std::string_view ending = has_ending ? name.substr(dot) : "";
  const size_t whole_stem = name.size() - ending.size();
  size_t stem = std::min(whole_stem, kMaxNameBytes - ending.size() - mark.size());
  for (int back = 0; back < 3 && stem < whole_stem && continues_character(name[stem]); ++back) {
    --stem;
  }
  return fmt::format("{}{}{}", name.substr(0, stem), mark, ending);
}

std::vector<Rename> resolve_names(std::span<const std::string_view> names, const NameRule& rule) {
  TakenNames taken(rule, names.size());
  std::vector<Rename> renames;
  for (size_t index = 0; index < names.size(); ++index) {
    std::string allowed = rule.allow(names[index]);
    if (allowed != names[index] || !taken.take(names[index])) {
      renames.push_back({index, std::move(allowed)});
    }
  }
  // Counted by the shortest form that numbering can cut a name to, so that time stays linear.
  std::unordered_map<std::string, uint64_t> numbers_used;
  for (Rename& rename : renames) {
    if (taken.take(rename.name)) continue;
    const std::string plain = rename.name;
    uint64_t& used = numbers_used[taken.key(fit_name(plain, " (00000000)"))];
    do {
      rename.name = fit_name(plain, fmt::format(" ({})", ++used + 1));
    } while (!taken.take(rename.name));
  }
  return renames;
}

}  // namespace omfs
