#include "translator/import/library/stock.h"

#include <array>

namespace omfs {
namespace {

// 0x110 is kept for lost items.
constexpr uint32_t kFirstFid = 0x120;
constexpr uint32_t kLastKnownFid = 0xFFFF0;

uint64_t seconds_of(const Tags& tags) {
  return std::min<uint64_t>(tags.number("ctime").value_or(0), UINT32_MAX);
}

uint64_t newest_time(const std::map<uint32_t, StockItem>& items) {
  uint64_t seconds = 0;
  for (const auto& [fid, item] : items) seconds = std::max(seconds, seconds_of(item.tags));
  return seconds == 0 ? kDefaultTimeMs : seconds * 1000;
}

}  // namespace

Stock::Stock(ImportTree& tree, OldLibrary old, Reporter& reporter)
    : tree_(tree),
      reporter_(reporter),
      items_(std::move(old.items)),
      old_fids_(std::move(old.fids_in_use)),
      old_index_(std::move(old.index)),
      next_fid_(kFirstFid) {}

PlaylistMember Stock::as_member(uint32_t fid) const {
  return {fid, static_cast<uint32_t>(items_.at(fid).tags.number("fid_generation").value_or(0))};
}

uint32_t Stock::new_fid() {
  while (old_fids_.contains(next_fid_)) next_fid_ += kFidStep;
  return std::exchange(next_fid_, next_fid_ + kFidStep);
}

uint32_t Stock::stage_file(uint32_t number, uint64_t time_ms) {
  const std::string group = group_name(number);
  const std::string name = name_in_group(number);
  return tree_.add_file(std::array<std::string_view, 3>{kFidsFolder, group, name}, time_ms, false);
}

void Stock::describe(uint32_t fid, Tags tags, uint64_t length, uint64_t time_ms) {
  // A generation of 0 would match any.
  const uint64_t seconds = std::clamp<uint64_t>(time_ms / 1000, 1, UINT32_MAX);
  tags.set("ctime", seconds);
  tags.set("fid_generation", seconds);
  // The index has 32 bits for a length, and 8 for a track.
  tags.set("length", length <= UINT32_MAX ? length : 0);
  if (tags.number("tracknr") > uint64_t{UINT8_MAX}) tags.set("tracknr", "");
  tags.set("file_id", tags.text("tracknr"));
  items_[fid].tags = std::move(tags);
  items_[fid].tags_changed = true;
}

void Stock::set_members(uint32_t fid, std::vector<PlaylistMember> members) {
  StockItem& item = items_.at(fid);
  item.members_changed = item.members_changed || item.members != members;
  item.members = std::move(members);
}

void Stock::list_in_root(std::span<const uint32_t> playlists) {
  StockItem& root = items_[kRootPlaylistFid];
  if (root.tags.values().empty() && (root.members || !root.content)) {
    describe(kRootPlaylistFid, Tags("type=playlist\ntitle=All Music"), 0, newest_time(items_));
    root.members_changed = true;
  } else if (!root.members || root.tags.text("type") != "playlist") {
    if (playlists.empty()) return;
    return reporter_.report(Severity::loss,
                            "fids0/_00000/100: is not the root playlist that it should be, so the "
                            "new playlists are in no menu; remove it and 101, and import again");
  }
  std::vector<PlaylistMember> members = root.members.value_or(std::vector<PlaylistMember>());
  std::set<uint32_t> listed;
  for (const auto& [fid, item] : items_) {
    // One that an older playlist has is in the menu already.
    if (!item.members || !old_fids_.contains(fid)) continue;
    for (const PlaylistMember member : *item.members) listed.insert(member.fid);
  }
  for (const uint32_t fid : playlists) {
    if (listed.insert(fid).second) members.push_back(as_member(fid));
  }
  set_members(kRootPlaylistFid, std::move(members));
}

// An old playlist that changes may list new items, so it comes after their tags.
void Stock::stage_changes(bool of_listing_playlists) {
  const auto is_due = [&](uint32_t fid, const StockItem& item) {
    return of_listing_playlists ==
           (item.members_changed && (fid == kRootPlaylistFid || old_fids_.contains(fid)));
  };
  Staging& staging = tree_.staging();
  for (auto& [fid, item] : items_) {
    if (!item.members || !item.members_changed || !is_due(fid, item)) continue;
    const std::string bytes = encode_playlist(*item.members);
    staging.append(stage_file(fid, seconds_of(item.tags) * 1000), bytes_of(bytes));
    item.tags.set("length", bytes.size());
    item.tags.set("playlist", escape_binary(bytes));
    item.tags_changed = true;
  }
  tree_.add_barrier();
  for (const auto& [fid, item] : items_) {
    if (!item.tags_changed || !is_due(fid, item)) continue;
    staging.append(stage_file(fid + 1, seconds_of(item.tags) * 1000),
                   bytes_of(encode_tag_file(item.tags)));
  }
  tree_.add_barrier();
}

void Stock::stage_index() {
  const uint64_t time_ms = newest_time(items_);
  IndexRows rows;
  for (auto& [fid, item] : items_) {
    if (item.tags.values().empty()) continue;
    Tags& row = rows[fid] = std::move(item.tags);
    if (item.members && !item.members->empty())
      row.set("playlist", escape_binary(encode_playlist(*item.members)));
  }
  const std::string index = encode_smalldb(rows, static_cast<uint32_t>(time_ms / 1000));
  if (index == old_index_) return;
  const uint32_t file = tree_.add_file(std::array{kIndexFolder, kIndexFile}, time_ms, false);
  tree_.staging().expect(file, index.size());
  tree_.staging().append(file, bytes_of(index));
}

void Stock::finish(std::span<const uint32_t> playlists) {
  if (next_fid_ > kLastKnownFid + kFidStep)
    reporter_.report(Severity::warning,
                     "the library has over 65,500 items, more than a Karma is known to take");
  list_in_root(playlists);
  stage_changes(false);
  stage_changes(true);
  stage_index();
}

}  // namespace omfs
