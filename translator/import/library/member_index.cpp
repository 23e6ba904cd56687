#include "translator/import/library/member_index.h"

#include "engine/base/text.h"
#include "translator/import/library/music_paths.h"

namespace omfs {
namespace {

// More files than this fit no better for their case or their source.
constexpr size_t kMostCompared = 1000;

// From the last name to the first, with a slash after each. A ".." that leads out stays.
std::string backwards(std::string_view path) {
  std::vector<std::string_view> names;
  for (const std::string_view name : split(path, '/')) {
    if (name == ".." && !names.empty() && names.back() != "..") {
      names.pop_back();
    } else if (!name.empty() && name != ".") {
      names.push_back(name);
    }
  }
  std::string key;
  for (auto name = names.rbegin(); name != names.rend(); ++name) key.append(*name).append("/");
  return composed(key);
}

}  // namespace

MemberIndex::MemberIndex(std::vector<File> files) {
  for (File& file : files) {
    // A zip from Windows, unpacked badly, leaves backslashes in names.
    std::string path = file.path;
    std::replace(path.begin(), path.end(), '\\', '/');
    const std::string exact = backwards(path);
    keys_.push_back({folded(exact), exact, std::move(file)});
  }
  std::stable_sort(keys_.begin(), keys_.end(),
                   [](const Keyed& a, const Keyed& b) { return a.key < b.key; });
}

MemberIndex::Keys MemberIndex::starting_with(Keys keys, std::string_view start) {
  const auto first = std::partition_point(keys.begin(), keys.end(),
                                          [&](const Keyed& each) { return each.key < start; });
  return {first, std::partition_point(first, keys.end(), [&](const Keyed& each) {
            return each.key.starts_with(start);
          })};
}

MemberIndex::Match MemberIndex::best_of(Keys keys, std::string_view exact, uint32_t source,
                                        size_t names) {
  if (keys.size() > kMostCompared) return {&keys[0].file, &keys[1].file, names};
  Match match{.names = names};
  int best = -1;
  for (const Keyed& each : keys) {
    // Beside the playlist, another source's file of that path is a stranger.
    const int merit = (names == kOwnPath && each.file.source == source ? 2 : 0) +
                      (each.exact.starts_with(exact) ? 1 : 0);
    if (merit > best) match = {&each.file, nullptr, names};
    if (merit == best && each.file.id != match.file->id) match.rival = &each.file;
    best = std::max(best, merit);
  }
  return match;
}

MemberIndex::Match MemberIndex::find(std::string_view path, const File& playlist) const {
  const std::string whole =
      backwards(path.starts_with('/') ? path : playlist.path + "/../" + std::string(path));
  const std::string whole_key = folded(whole);
  const Keys below = starting_with(keys_, whole_key);
  const Keys own{below.begin(), std::partition_point(below.begin(), below.end(), [&](auto& each) {
                   return each.key.size() == whole_key.size();
                 })};
  if (!own.empty()) return best_of(own, whole, playlist.source, kOwnPath);
  const std::string exact = backwards(path);
  Keys fitting = keys_;
  size_t names = 0;
  size_t length = 0;
  for (size_t slash = exact.find('/'); slash != std::string::npos;
       slash = exact.find('/', slash + 1)) {
    const Keys fewer = starting_with(fitting, folded(exact.substr(0, slash + 1)));
    if (fewer.empty()) break;
    fitting = fewer;
    length = slash + 1;
    ++names;
  }
  if (names == 0) return {};
  Match match = best_of(fitting, exact.substr(0, length), playlist.source, names);
  match.folder_differs = length < exact.size() && !exact.substr(length).starts_with("../") &&
                         split(match.file->path, '/').size() > names;
  return match;
}

}  // namespace omfs
