#include "translator/import/import_tree.h"

#include "engine/base/error.h"
#include "engine/base/limits.h"

namespace omfs {
namespace {

[[noreturn]] void refuse_path(std::string_view start) {
  throw Error(
      "the path that starts '{}' is past the limit of {} folders deep or {} bytes; leave it out "
      "with --exclude",
      start.substr(0, 60), kMaxDepth, kMaxPathBytes);
}

void check_path(ImportTree::Names path) {
  PathExtent extent;
  for (const std::string_view name : path) {
    extent = extent.below(std::min(name.size(), kMaxPathBytes + 1));
    if (!extent.within_limits()) refuse_path(path.front());
  }
}

}  // namespace

ImportTree::ImportTree(Staging& staging, Existing existing, Reporter& reporter)
    : staging_(staging),
      entries_(staging.entries()),
      existing_(std::move(existing)),
      reporter_(reporter) {
  entries_[0].time_ms = kDefaultTimeMs;
  if (existing_.editor != nullptr) counterparts_[0] = kRootId;
}

std::optional<uint32_t> ImportTree::find_first(const Key& key) const {
  const uint32_t* match = index_.find(key.hash, [&](uint32_t index) {
    const Entry& entry = entries_[index];
    return entry.parent == key.parent && entry.is_folder == key.is_folder && entry.name == key.name;
  });
  return match == nullptr ? std::nullopt : std::optional(*match);
}

std::optional<uint32_t> ImportTree::find(const Key& key) const {
  const std::optional<uint32_t> first = find_first(key);
  const auto latest = first ? latest_.find(*first) : latest_.end();
  return latest == latest_.end() ? first : latest->second;
}

std::optional<NodeId> ImportTree::on_volume(uint32_t folder, std::string_view name) const {
  const auto counterpart = counterparts_.find(folder);
  return counterpart == counterparts_.end() ? std::nullopt
                                            : existing_.editor->find(counterpart->second, name);
}

uint32_t ImportTree::add(const Key& key) {
  const std::optional<NodeId> old = on_volume(key.parent, key.name);
  const bool same_kind = old && existing_.editor->entry(*old).is_folder == key.is_folder;
  const bool merges = same_kind && key.is_folder;
  const uint32_t index = staging_.add(key.parent, std::string(key.name), key.is_folder, !merges);
  if (old && !merges && !existing_.force) {
    throw Error(
        "{}: has '{}' already, and nothing was changed; add --force to replace it, or leave it out "
        "with --exclude",
        existing_.image, path_of(entries_, index));
  }
  entries_[index].time_ms = kDefaultTimeMs;
  const std::optional<uint32_t> first = find_first(key);
  may_need_renames_ |= existing_.editor != nullptr || key.name.size() > kMaxNameBytes || first ||
                       find_first({key.parent, !key.is_folder, key.name, key.hash});
  if (!first) index_.add(key.hash, index);
  // The later one is then what a hard link means.
  if (first && keeps_every_file_) latest_[*first] = index;
  if (!first && same_kind) counterparts_[index] = *old;
  return index;
}

uint32_t ImportTree::folder_at(Names path) {
  uint32_t folder = 0;
  for (const std::string_view name : path) {
    const Key key{folder, true, name};
    const std::optional<uint32_t> known = find(key);
    folder = known ? *known : add(key);
  }
  return folder;
}

void ImportTree::add_folder(Names path, std::optional<uint64_t> time_ms) {
  check_path(path);
  const uint32_t folder = folder_at(path);
  if (!time_ms) return;
  entries_[folder].time_ms = *time_ms;
  if (counterparts_.contains(folder)) redated_.insert(folder);
}

uint32_t ImportTree::add_file(Names path, std::optional<uint64_t> time_ms, bool keep_both) {
  check_path(path);
  const Key key{folder_at(path.first(path.size() - 1)), false, path.back()};
  const std::optional<uint32_t> earlier = keep_both || keeps_every_file_ ? std::nullopt : find(key);
  const uint32_t file = earlier ? *earlier : add(key);
  if (earlier) {
    reporter_.report(
        Severity::warning,
        fmt::format("{}: comes more than once; the last one is kept", path_of(entries_, file)));
    staging_.cut(file, 0);
  }
  entries_[file].time_ms = time_ms.value_or(kDefaultTimeMs);
  return file;
}

std::optional<uint32_t> ImportTree::find_file(Names path) const {
  std::optional<uint32_t> found = 0;
  for (size_t i = 0; i < path.size() && found; ++i)
    found = find({*found, i + 1 < path.size(), path[i]});
  return path.empty() ? std::nullopt : found;
}

void ImportTree::settle_folder(uint32_t folder, std::vector<uint32_t> members) {
  std::erase_if(members, [&](uint32_t index) { return counterparts_.contains(index); });
  std::stable_partition(members.begin(), members.end(),
                        [&](uint32_t index) { return entries_[index].is_folder; });
  std::vector<std::string_view> names;
  names.reserve(members.size());
  for (const uint32_t index : members) names.emplace_back(entries_[index].name);
  const NameRule rule{
      .allow =
          [](std::string_view name) {
            return name.size() > kMaxNameBytes ? fit_name(name) : std::string(name);
          },
      .reserved = [&](std::string_view name) { return on_volume(folder, name).has_value(); }};
  for (Rename& rename : resolve_names(names, rule)) {
    const uint32_t index = members[rename.index];
    reporter_.report(
        Severity::warning,
        fmt::format("{}: is renamed to '{}', because {}", path_of(entries_, index), rename.name,
                    entries_[index].name.size() > kMaxNameBytes ? "OMFS allows 255 bytes"
                                                                : "another entry has the name"));
    entries_[index].name = std::move(rename.name);
  }
}

void ImportTree::settle_names() {
  index_ = HashIndex();
  if (!may_need_renames_) return;
  for (auto& [folder, members] : members_by_folder(entries_))
    settle_folder(folder, std::move(members));
  check_limits();
}

// Again, since a number can make a name longer.
void ImportTree::check_limits() const {
  std::vector<PathExtent> extents(entries_.size());
  for (uint32_t index = 1; index < entries_.size(); ++index) {
    extents[index] = extents[entries_[index].parent].below(entries_[index].name.size());
    if (!extents[index].within_limits()) refuse_path(path_of(entries_, index));
  }
}

Totals ImportTree::totals() const {
  Totals totals;
  for (uint32_t index = 1; index < entries_.size(); ++index) {
    totals.count(entries_[index].is_folder, entries_[index].size);
  }
  return totals;
}

void ImportTree::install() {
  std::vector<NodeId> ids(entries_.size());
  for (uint32_t index = 0; index < entries_.size(); ++index) {
    if (barriers_.contains(index)) existing_.editor->commit();
    Entry& entry = entries_[index];
    if (entry.is_folder && counterparts_.contains(index)) {
      ids[index] = counterparts_.at(index);
      if (redated_.contains(index)) existing_.editor->set_time(ids[index], entry.time_ms);
    } else {
      const NodeId folder = ids[entry.parent];
      ids[index] = existing_.editor->install(folder, std::move(entry));
    }
  }
}

}  // namespace omfs
