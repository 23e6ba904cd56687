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

// It lies in a folder directly under the root.
class M3uPlaylist : public Referrer {
 public:
  explicit M3uPlaylist(std::vector<PlaylistItem> items) : items_(std::move(items)) {}

  std::shared_ptr<const Referrer> following(const AnchorPaths& paths) const override {
    std::vector<PlaylistItem> items = items_;
    for (PlaylistItem& item : items) {
      if (const auto path = paths.find(item.anchor); path != paths.end()) item.path = path->second;
    }
    return std::make_shared<M3uPlaylist>(std::move(items));
  }

  std::string text() const override {
    std::string lines = "#EXTM3U\n";
    for (const PlaylistItem& item : items_)
      lines += fmt::format("#EXTINF:{}\n../{}\n", *item.description, *item.path);
    return lines;
  }

 private:
  std::vector<PlaylistItem> items_;
};

}  // namespace

void PlaylistFlattener::fill(Node& node, uint32_t fid) {
  struct Level {
    uint32_t fid;
    std::span<const PlaylistMember> rest;
  };
  std::vector<PlaylistItem> items;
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
      items.push_back({member.fid, item->second.description, nullptr});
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
  node.referrer = std::make_shared<M3uPlaylist>(std::move(items));
}

}  // namespace omfs
