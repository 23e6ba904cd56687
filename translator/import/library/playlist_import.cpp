#include "translator/import/library/playlist_import.h"

#include <fmt/core.h>

#include "engine/base/text.h"
#include "translator/import/library/music_paths.h"
#include "translator/karma/tag_names.h"

namespace omfs {
namespace {

constexpr size_t kDeepestNesting = 32;
constexpr size_t kMostMembersOnAKarma = 15'000;

// So that its tag file, at up to 32 bytes a member, can be read again.
constexpr size_t kMostMembers = kLargestTagsOrPlaylist / 40;

}  // namespace

PlaylistImport::PlaylistImport(Stock& stock, const Charset& charset, bool replace,
                               Reporter& reporter)
    : stock_(stock), charset_(charset), replace_(replace), reporter_(reporter) {
  for (const auto& [fid, item] : stock.items()) {
    if (item.tags.text("type") == "tune" && item.content)
      old_tunes_.push_back({shelf_path_text(item.tags, charset), 0, fid});
    if (item.members && fid != kRootPlaylistFid)
      old_playlists_.emplace(item.tags.text("title"), fid);
  }
}

void PlaylistImport::add_item(std::string path, uint32_t source, uint32_t fid) {
  files_.push_back({std::move(path), source, fid});
}

void PlaylistImport::add_playlist(std::string path, uint32_t source, uint64_t time_ms,
                                  std::vector<PlaylistLine> lines) {
  files_.push_back({std::move(path), source, static_cast<uint32_t>(2 * playlists_.size() + 1)});
  playlists_.push_back({files_.back(), time_ms, std::move(lines)});
}

MemberIndex::Match PlaylistImport::match(const Indexes& indexes, const Playlist& playlist,
                                         const PlaylistLine& line) const {
  MemberIndex::Match best;
  const std::vector<std::string> paths = paths_meant_by(line.text, charset_);
  for (const MemberIndex* index : {&indexes.sources, &indexes.library}) {
    for (const std::string& path : paths) {
      const MemberIndex::Match each = index->find(path, playlist.file);
      if (each.names > best.names) best = each;
    }
  }
  return best;
}

std::optional<uint32_t> PlaylistImport::fid_for(const Indexes& indexes, Playlist& playlist,
                                                const PlaylistLine& line, size_t depth) {
  const auto leave_out = [&](std::string_view reason) {
    reporter_.report(Severity::loss,
                     fmt::format("{}: line {}, '{}', is left out: {}", playlist.file.path,
                                 line.number, line.text, reason));
    return std::nullopt;
  };
  const MemberIndex::Match found = match(indexes, playlist, line);
  if (line.may_be_comment &&
      (found.file == nullptr ||
       (found.names != MemberIndex::kOwnPath && !name_in(found.file->path).starts_with('#'))))
    return std::nullopt;
  if (found.file == nullptr) {
    return leave_out(paths_meant_by(line.text, charset_).empty()
                         ? "a Karma plays no streams"
                         : "no file of that name was imported");
  }
  if (found.rival != nullptr)
    return leave_out(fmt::format("it fits both '{}' and '{}'; give more of its path",
                                 found.file->path, found.rival->path));
  // A missing "Air/01.mp3" must not quietly become the only other "01.mp3".
  if (found.names == 1 && found.folder_differs && playlist.guesses++ == 0)
    playlist.first_guess = fmt::format("'{}' for '{}'", found.file->path, line.text);
  const uint32_t id = found.file->id;
  if (id % 2 == 0) {
    if (stock_.items().at(id).tags.text("type") == "tune") return id;
    return leave_out("it is no tune that a Karma can play");
  }
  Playlist& inner = playlists_[id / 2];
  if (depth < kDeepestNesting) shelve(indexes, inner, depth + 1);
  if (inner.fid != 0) return inner.fid;
  return leave_out("playlists would list each other in a loop, or too deeply");
}

void PlaylistImport::shelve(const Indexes& indexes, Playlist& playlist, size_t depth) {
  if (std::exchange(playlist.started, true)) return;
  std::vector<PlaylistMember> members;
  for (const PlaylistLine& line : playlist.lines) {
    if (members.size() == kMostMembers) {
      reporter_.report(Severity::loss,
                       fmt::format("{}: is cut at line {}, after {} members; split it",
                                   playlist.file.path, line.number, kMostMembers));
      break;
    }
    if (const std::optional<uint32_t> fid = fid_for(indexes, playlist, line, depth))
      members.push_back(stock_.as_member(*fid));
  }
  if (playlist.guesses != 0)
    reporter_.report(
        Severity::warning,
        fmt::format("{}: for {}, only the file's name fits and its folder differs, such as {}",
                    playlist.file.path, format_count(playlist.guesses, "line"),
                    playlist.first_guess));
  if (members.size() > kMostMembersOnAKarma)
    reporter_.report(Severity::warning,
                     fmt::format("{}: has {} members, and a Karma plays {} at most",
                                 playlist.file.path, members.size(), kMostMembersOnAKarma));
  store(playlist, std::move(members));
}

void PlaylistImport::store(Playlist& playlist, std::vector<PlaylistMember> members) {
  const std::string title = composed(stem_in(playlist.file.path));
  const auto [first, last] = old_playlists_.equal_range(title);
  auto old = std::find_if(first, last, [&](const auto& each) {
    return stock_.items().at(each.second).members == members;
  });
  const bool was_there = old != last;
  if (!was_there && replace_) old = first;
  if (old != last) {
    playlist.fid = old->second;
    old_playlists_.erase(old);
  } else {
    if (first != last)
      reporter_.report(Severity::warning,
                       fmt::format("{}: the library has another playlist '{}', and now has both; "
                                   "--force would have replaced it",
                                   playlist.file.path, title));
    Tags tags("type=playlist");
    tags.set("title", title);
    playlist.fid = stock_.new_fid();
    stock_.describe(playlist.fid, std::move(tags), 0, playlist.time_ms);
  }
  stock_.set_members(playlist.fid, std::move(members));
  shelved_.push_back({playlist.file.path, playlist.fid, was_there});
}

std::vector<PlaylistImport::Shelved> PlaylistImport::finish() {
  if (playlists_.empty()) return {};
  const Indexes indexes{MemberIndex(std::move(files_)), MemberIndex(std::move(old_tunes_))};
  for (Playlist& playlist : playlists_) shelve(indexes, playlist, 0);
  return std::move(shelved_);
}

}  // namespace omfs
