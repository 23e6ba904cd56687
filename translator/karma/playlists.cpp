#include "translator/karma/playlists.h"

#include <fmt/core.h>

#include <set>

#include "engine/base/text.h"
#include "translator/tree/listing.h"

namespace omfs {
namespace {

constexpr uint64_t kMostBytes = 32 * kMiB;
constexpr uint64_t kLeastCost = 32;  // of a member, even one that is left out

using Paths = std::map<uint32_t, std::shared_ptr<const std::string>>;

NodePtr written(const Node& playlist, const Paths& paths) {
  auto items = std::make_shared<std::vector<PlaylistItem>>(*playlist.playlist);
  std::string text = "#EXTM3U\n";
  for (PlaylistItem& item : *items) {
    // A tune that a selection left out stays where it would have been.
    if (const auto path = paths.find(item.fid); path != paths.end()) item.path = path->second;
    text += fmt::format("#EXTINF:{}\n../{}\n", *item.description, *item.path);
  }
  auto copy = std::make_shared<Node>(playlist);
  copy->content = Content::of_text(text);
  copy->playlist = std::move(items);
  return copy;
}

}  // namespace

void PlaylistFlattener::fill(Node& node, uint32_t fid) {
  struct Level {
    uint32_t fid;
    std::span<const PlaylistMember> rest;
  };
  auto items = std::make_shared<std::vector<PlaylistItem>>();
  std::vector<Level> levels{{fid, items_.at(fid).members.value()}};
  std::set<uint32_t> open{fid};
  uint64_t stale = 0;
  uint64_t loops = 0;
  while (!levels.empty()) {
    if (levels.back().rest.empty()) {
      open.erase(levels.back().fid);
      levels.pop_back();
      continue;
    }
    spent_ += kLeastCost;
    if (spent_ > kMostBytes) {
      node.notes.push_back(
          {Severity::loss, fmt::format("is cut short: the playlists together pass the limit of {}",
                                       format_size(kMostBytes))});
      break;
    }
    const PlaylistMember member = levels.back().rest.front();
    levels.back().rest = levels.back().rest.subspan(1);
    const auto item = items_.find(member.fid);
    if (item == items_.end() ||
        (member.generation != 0 &&
         item->second.generation.value_or(member.generation) != member.generation)) {
      ++stale;
    } else if (!item->second.members) {
      spent_ += item->second.description->size() + item->second.path_bytes;
      items->push_back({member.fid, item->second.description, nullptr});
    } else if (open.insert(member.fid).second) {
      levels.push_back({member.fid, *item->second.members});
    } else {
      ++loops;
    }
  }
  if (stale != 0)
    node.notes.push_back(
        {Severity::warning, fmt::format("leaves out {}, deleted or replaced since it was listed",
                                        format_count(stale, "stale member"))});
  if (loops != 0)
    node.notes.push_back(
        {Severity::warning, "has a playlist that lists itself; the loop is left out"});
  node.playlist = std::move(items);
}

NodePtr with_playlists_written(const NodePtr& root) {
  const auto holds_playlist = [](const NodePtr& folder) {
    return std::any_of(folder->children.begin(), folder->children.end(),
                       [](const NodePtr& node) { return node->playlist != nullptr; });
  };
  const auto folder = std::find_if(root->children.begin(), root->children.end(), holds_playlist);
  if (folder == root->children.end()) return root;
  const Listing listing(root);
  Paths paths;
  for (uint32_t index = 0; index < listing.size(); ++index) {
    if (listing.node(index).fid != 0)
      paths[listing.node(index).fid] = std::make_shared<const std::string>(listing.path(index));
  }
  auto new_folder = std::make_shared<Node>(**folder);
  for (NodePtr& child : new_folder->children) {
    if (child->playlist) child = written(*child, paths);
  }
  auto new_root = std::make_shared<Node>(*root);
  new_root->children[static_cast<size_t>(folder - root->children.begin())] = new_folder;
  return new_root;
}

}  // namespace omfs
