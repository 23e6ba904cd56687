#include "translator/karma/shelves.h"

#include <fmt/core.h>

#include "engine/read/lost_and_found.h"
#include "translator/karma/items.h"

namespace omfs {
namespace {

std::shared_ptr<Node> new_folder(std::string_view name) {
  auto folder = std::make_shared<Node>();
  folder->name = name;
  folder->is_folder = true;
  return folder;
}

}  // namespace

void Shelves::Shelf::add_to(Node& folder) const {
  for (const auto& [name, shelf] : shelves) {
    const std::shared_ptr<Node> child = new_folder(name);
    shelf.add_to(*child);
    folder.children.push_back(child);
  }
  folder.children.insert(folder.children.end(), files.begin(), files.end());
  for (const NodePtr& child : folder.children)
    folder.time_ms = std::max(folder.time_ms, child->time_ms);
  settle_names(folder.children, {});
}

std::shared_ptr<Node> Shelves::put(std::span<const std::string> path, const Node& file,
                                   bool deleted) {
  Shelf* shelf = deleted ? &deleted_ : &live_;
  for (const std::string& folder : path.first(path.size() - 1)) shelf = &shelf->shelves[folder];
  auto copy = std::make_shared<Node>(file);
  copy->name = path.back();
  shelf->files.push_back(copy);
  return copy;
}

void Shelves::keep_notes(const Node& node, std::string_view path) {
  for (const Note& note : node.notes)
    notes_.push_back({note.severity, fmt::format("{}: {}", path, note.text), true});
}

// A folder that the library has emptied goes.
std::shared_ptr<Node> Shelves::rest_of(const Node& folder, const std::string& path) {
  auto rest = std::make_shared<Node>(folder);
  rest->children.clear();
  for (const NodePtr& child : folder.children) {
    if (taken_.contains(child.get())) continue;
    const NodePtr kept = child->is_folder ? rest_of(*child, path + '/' + child->name) : child;
    if (kept) rest->children.push_back(kept);
  }
  if (!rest->children.empty() || (folder.children.empty() && !holds_group(folder))) return rest;
  keep_notes(folder, path);
  return nullptr;
}

std::shared_ptr<Node> Shelves::assemble(const Node& root) {
  for (const Note& note : root.notes) notes_.push_back({note.severity, note.text, true});
  std::shared_ptr<Node> lost;
  for (const NodePtr& child : root.children) {
    const bool searched = is_fids_folder(*child) || is_lost_and_found(*child);
    const std::shared_ptr<Node> rest = searched ? rest_of(*child, child->name) : nullptr;
    if (!searched) {
      live_.files.push_back(child);
    } else if (rest && is_fids_folder(*child)) {
      keep_notes(*rest, rest->name);
      for (const NodePtr& stray : rest->children)
        live_.shelves[std::string(kUnsortedFolder)].files.push_back(stray);
    } else if (rest && lost) {
      live_.files.push_back(rest);
    } else if (rest) {
      lost = rest;
    }
  }
  if (!lost && !deleted_.shelves.empty()) lost = new_folder(kLostAndFound);
  std::shared_ptr<Node> library = new_folder(root.name);
  if (lost) {
    deleted_.add_to(*lost);
    // First, so that no artist takes its name.
    library->children.push_back(lost);
  }
  live_.add_to(*library);
  library->time_ms = root.time_ms;
  library->notes = std::move(notes_);
  return library;
}

}  // namespace omfs
