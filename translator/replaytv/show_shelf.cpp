#include "translator/replaytv/show_shelf.h"

#include "engine/base/text.h"

namespace omfs {
namespace {

constexpr std::string_view kRecordingEnding = ".mpg";

std::vector<std::string> distinct_stems(std::span<const ShowBundle> bundles) {
  std::vector<std::string> names;
  names.reserve(bundles.size());
  for (const ShowBundle& bundle : bundles)
    names.push_back(fit_name(bundle.stem + std::string(kRecordingEnding)));
  // Ignoring case now spares FAT from numbering the files of a bundle one by one.
  const std::vector<std::string_view> views(names.begin(), names.end());
  for (Rename& rename : resolve_names(views, {.key = ascii_lower}))
    names[rename.index] = std::move(rename.name);
  for (std::string& name : names) name.resize(name.size() - kRecordingEnding.size());
  return names;
}

}  // namespace

std::shared_ptr<Node> ShowShelf::as_folder(std::string name) const {
  auto folder = std::make_shared<Node>();
  folder->name = std::move(name);
  folder->is_folder = true;
  const std::vector<std::string> stems = distinct_stems(bundles);
  for (size_t index = 0; index < bundles.size(); ++index) {
    for (const auto& [ending, file] : bundles[index].files) {
      auto copy = std::make_shared<Node>(*file);
      copy->name = stems[index] + ending;
      folder->children.push_back(copy);
    }
  }
  for (const auto& [shelf_name, shelf] : shelves)
    folder->children.push_back(shelf.as_folder(shelf_name));
  folder->children.insert(folder->children.end(), others.begin(), others.end());
  for (const NodePtr& child : folder->children)
    folder->time_ms = std::max(folder->time_ms, child->time_ms);
  settle_names(folder->children, {});
  return folder;
}

}  // namespace omfs
