#include "translator/karma/playlists.h"

#include <fmt/core.h>

#include <set>

#include "engine/base/text.h"
#include "translator/tree/references.h"

namespace omfs {
namespace {

constexpr uint64_t kMostBytes = 32 * kMiB;
constexpr uint64_t kLeastCost = 32;  // of a member, even one that is left out

struct PlaylistItem {
  uint32_t anchor;
  std::shared_ptr<const std::string> description;  // for #EXTINF
  std::shared_ptr<const std::string> path;         // from the root, as last known
};

class M3uPlaylist : public Referrer {
 public:
  M3uPlaylist(std::vector<PlaylistItem> items, std::string_view to_root)
      : items_(std::move(items)), to_root_(to_root) {}

  std::shared_ptr<const Referrer> following(const AnchorPaths& paths) const override {
    std::vector<PlaylistItem> items = items_;
    for (PlaylistItem& item : items) {
      if (const auto path = paths.find(item.anchor); path != paths.end()) item.path = path->second;
    }
    return std::make_shared<M3uPlaylist>(std::move(items), to_root_);
  }

  std::string text() const override {
    std::string lines = "#EXTM3U\n";
    for (const PlaylistItem& item : items_)
      lines += fmt::format("#EXTINF:{}\n{}{}\n", *item.description, to_root_, *item.path);
    return lines;
  }

 private:
  std::vector<PlaylistItem> items_;
  std::string to_root_;
};

}  // namespace

void PlaylistFlattener::fill(Node& node, uint32_t index, std::string_view to_root) {
  struct Level {
    uint32_t index;
    std::span<const uint32_t> rest;
  };
  std::vector<PlaylistItem> items;
  std::vector<Level> levels{{index, items_[index].members.value()}};
  std::set<uint32_t> open{index};
  uint64_t stale = 0;
  uint64_t loops = 0;
  while (!levels.empty()) {
    if (levels.back().rest.empty()) {
      open.erase(levels.back().index);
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
    const uint32_t member = levels.back().rest.front();
    levels.back().rest = levels.back().rest.subspan(1);
    const Playable& item = items_[member];
    if (member == 0) {
      ++stale;
    } else if (!item.members) {
      spent_ += item.description->size() + item.path_bytes;
      items.push_back({member, item.description, nullptr});
    } else if (open.insert(member).second) {
      levels.push_back({member, *item.members});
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
  node.referrer = std::make_shared<M3uPlaylist>(std::move(items), to_root);
}

}  // namespace omfs
