#include "engine/write/editor.h"

#include "engine/base/internal/system_error.h"
#include "engine/base/limits.h"
#include "engine/base/names.h"
#include "engine/check/check.h"

namespace omfs {
namespace {

void require(bool condition, int code) {
  if (!condition) throw Refusal(code);
}

// Refuses a name that OMFS cannot hold, or a place that our readers would refuse.
void check_place(const EditNode& folder, std::string_view name, const EditNode* moved = nullptr) {
  require(name.size() <= kMaxNameBytes, ENAMETOOLONG);
  require(is_path_step(name) && name.find('\0') == std::string_view::npos, EINVAL);
  PathExtent extent = PathExtent{}.below(name.size());
  for (const EditNode* above = &folder; above->parent != nullptr; above = above->parent) {
    require(above != moved, EINVAL);
    extent = extent.below(above->entry.name.size());
  }
  std::vector<std::pair<const EditNode*, PathExtent>> pending{{moved, extent}};
  while (!pending.empty()) {
    const auto [node, path] = pending.back();
    pending.pop_back();
    require(path.within_limits(), ENAMETOOLONG);
    if (node == nullptr) continue;
    for (const auto& [child_name, child] : node->children)
      pending.emplace_back(child, path.below(child_name.size()));
  }
}

}  // namespace

std::unique_ptr<Editor> Editor::open(const Volume& volume, Reporter& reporter) {
  Catalog catalog = check_volume(volume, Search::none, reporter);
  for (const Finding& finding : catalog.findings) {
    if (!traits_of(finding.fault).structural) continue;
    throw Error(
        "{}: is not opened for writing, because it has a fault ({}: {}); repair it with fsck.omfs "
        "-y, best on a copy",
        volume.device->name(), path_of(catalog.entries, finding.entry), finding.text);
  }
  // Blocks that are marked but unclaimed may be an orphan's.
  for (const Range run : read_bitmap(volume).marked.ranges()) catalog.claimed.add(run);
  return std::make_unique<Editor>(volume, catalog.claimed, std::move(catalog.entries));
}

Editor::Editor(const Volume& volume, const RangeSet& used, Entries entries)
    : space_(volume, used),
      tree_(std::move(entries), bucket_count(volume.geometry.sysblock_size)),
      committer_(space_, tree_) {}

template <typename Change>
void Editor::guarded(const Change& change) {
  if (failed_) {
    throw SystemError(
        fmt::format("{}: an earlier write failed ({}), so no more are made; run fsck.omfs",
                    space_.volume().device->name(), describe_errno(failure_)),
        failure_);
  }
  synced_ = false;
  try {
    change();
  } catch (const Refusal&) {
    throw;
  } catch (const std::exception& error) {
    const auto* cause = dynamic_cast<const SystemError*>(&error);
    failure_ = cause != nullptr ? cause->code() : EIO;
    failed_ = true;
    throw;
  }
}

// Whatever the failure, it is undone, so that stale bytes are never shown as a file's own.
template <typename Write, typename Undo>
void Editor::write_or_undo(const Write& write, const Undo& undo) {
  try {
    write();
  } catch (const Error& error) {
    undo();
    const auto* cause = dynamic_cast<const SystemError*>(&error);
    if (!tell_of_full_host_ || cause == nullptr || !cause->is_lack_of_room()) throw;
    tell_of_full_host_(error.what());
    throw Refusal(cause->code());
  }
}

template <typename Attempt>
void Editor::find_room(const Attempt& attempt) {
  if (attempt()) return;
  require(committer_.blocks_to_free() != 0, ENOSPC);
  committer_.commit();
  require(attempt(), ENOSPC);
}

NodeId Editor::parent_of(NodeId id) const {
  const EditNode* parent = tree_.at(id).parent;
  return parent != nullptr ? parent->id : id;
}

std::optional<NodeId> Editor::find(NodeId folder, std::string_view name) const {
  const auto& children = tree_.at(folder).children;
  const auto match = children.find(name);
  return match == children.end() ? std::nullopt : std::optional(match->second->id);
}

std::vector<NodeId> Editor::list(NodeId folder) const {
  std::vector<NodeId> ids;
  for (const auto& item : tree_.at(folder).children) ids.push_back(item.second->id);
  return ids;
}

size_t Editor::read(NodeId file, uint64_t offset, Bytes into) const {
  const Entry& found = entry(file);
  require(!found.is_folder, EISDIR);
  if (offset >= found.size) return 0;
  into = into.first(std::min(into.size(), found.size - offset));
  space_.read(found, offset, into);
  return into.size();
}

EditNode& Editor::open_folder(NodeId id) {
  require(entry(id).is_folder, ENOTDIR);
  require(is_linked(id), ENOENT);
  return tree_.at(id);
}

EditNode& Editor::open_file(NodeId id) {
  require(!entry(id).is_folder, EISDIR);
  return tree_.at(id);
}

EditNode& Editor::child(NodeId folder, std::string_view name) {
  const std::optional<NodeId> id = find(open_folder(folder).id, name);
  require(id.has_value(), ENOENT);
  return tree_.at(*id);
}

NodeId Editor::make(NodeId folder, std::string_view name, uint64_t time_ms, bool is_folder) {
  check_place(open_folder(folder), name);
  require(!find(folder, name), EEXIST);
  require(tree_.size() <= kMaxEntries, ENOSPC);
  Entry entry;
  entry.name = name;
  entry.time_ms = time_ms;
  entry.is_folder = is_folder;
  guarded([&] {
    find_room([&] { return space_.place_inode(entry); });
    if (!tell_of_full_host_) return;
    // The host has to find the room now, since a commit cannot be undone.
    const Range copies = geometry().copies_of(entry.block);
    const Range place = geometry().bytes_of(copies);
    write_or_undo([&] { space_.volume().device->write(place.start, Buffer(place.length)); },
                  [&] { space_.allocator().release(copies); });
  });
  EditNode& node = tree_.add(std::move(entry));
  tree_.attach(tree_.at(folder), node);
  return node.id;
}

NodeId Editor::create(NodeId folder, std::string_view name, uint64_t time_ms) {
  return make(folder, name, time_ms, false);
}

NodeId Editor::mkdir(NodeId folder, std::string_view name, uint64_t time_ms) {
  return make(folder, name, time_ms, true);
}

NodeId Editor::install(NodeId folder, Entry staged) {
  check_place(open_folder(folder), staged.name);
  require(tree_.size() <= kMaxEntries, ENOSPC);
  const std::optional<NodeId> old = find(folder, staged.name);
  require(!old || !entry(*old).is_folder, EISDIR);
  EditNode& node = tree_.add(std::move(staged));
  synced_ = false;
  committer_.note_data_written();
  if (old) {
    tree_.substitute(tree_.at(*old), node);
    discard_if_unused(tree_.at(*old));
  } else {
    tree_.attach(tree_.at(folder), node);
  }
  return node.id;
}

// Blocks hold stale bytes, so whatever the caller will not write itself is zeroed.
void Editor::extend(EditNode& file, uint64_t zeros_end, uint64_t size, Growth growth) {
  committer_.note_data_written();
  if (size <= file.entry.size) return;
  find_room([&] { return space_.grow(file.entry, size, growth); });
  committer_.note_data_written();
  write_or_undo([&] { space_.write_zeros(file.entry, range_between(file.entry.size, zeros_end)); },
                [&] { cut(file, file.entry.size); });
  file.entry.size = size;
  tree_.touch(file);
}

void Editor::cut(EditNode& file, uint64_t size) {
  committer_.free_later(space_.shrink(file.entry, size));
  file.tables_on_disk = std::min(file.tables_on_disk, file.entry.continuations.size());
  file.entry.size = size;
  tree_.touch(file);
}

void Editor::write(NodeId file, uint64_t offset, ConstBytes bytes) {
  EditNode& node = open_file(file);
  if (bytes.empty()) return;
  require(offset <= kNone - bytes.size(), EFBIG);
  guarded([&] {
    const uint64_t old_size = node.entry.size;
    extend(node, offset, offset + bytes.size(), Growth::open_ended);
    write_or_undo([&] { space_.write(node.entry, offset, bytes); }, [&] { cut(node, old_size); });
  });
}

void Editor::truncate(NodeId file, uint64_t size) {
  EditNode& node = open_file(file);
  guarded([&] {
    if (size > node.entry.size) return extend(node, size, size, Growth::final_size);
    cut(node, size);
  });
}

void Editor::set_time(NodeId id, uint64_t time_ms) {
  guarded([&] {
    tree_.at(id).entry.time_ms = time_ms;
    tree_.touch(tree_.at(id));
  });
}

void Editor::discard_if_unused(EditNode& node) {
  if (is_linked(node.id)) return;
  if (node.holds != 0) return committer_.keep_unlinked(node.id);
  committer_.forget_unlinked(node.id);
  committer_.free_later(runs_of(node.entry, geometry()));
  tree_.erase(node);
}

void Editor::let_go(NodeId id) {
  EditNode& node = tree_.at(id);
  --node.holds;
  discard_if_unused(node);
}

void Editor::unlink(NodeId folder, std::string_view name) {
  EditNode& node = open_file(child(folder, name).id);
  guarded([&] { tree_.detach(node); });
  discard_if_unused(node);
}

void Editor::rmdir(NodeId folder, std::string_view name) {
  EditNode& node = open_folder(child(folder, name).id);
  require(node.children.empty(), ENOTEMPTY);
  guarded([&] {
    committer_.write_as_empty(node);
    tree_.detach(node);
  });
  discard_if_unused(node);
}

void Editor::rename(NodeId folder, std::string_view name, NodeId new_folder,
                    std::string_view new_name) {
  EditNode& node = child(folder, name);
  EditNode& destination = open_folder(new_folder);
  const std::optional<NodeId> old = find(new_folder, new_name);
  if (old == node.id) return;
  check_place(destination, new_name, &node);
  if (old) {
    require(entry(*old).is_folder == node.entry.is_folder, node.entry.is_folder ? ENOTDIR : EISDIR);
    require(tree_.at(*old).children.empty(), ENOTEMPTY);
  }
  std::string kept_name(new_name);
  // Three sysblocks change, and no two writes are atomic together. Parked, the inode is found
  // between any two of them.
  guarded([&] {
    committer_.commit();
    committer_.park(node.entry.block);
    tree_.detach(node);
    committer_.commit();
    node.entry.name = std::move(kept_name);
    if (old) {
      tree_.substitute(tree_.at(*old), node);
    } else {
      tree_.attach(destination, node);
    }
    committer_.commit_only(node);
    if (old) discard_if_unused(tree_.at(*old));
    committer_.commit();
    committer_.park(kNone);
  });
}

void Editor::commit() {
  guarded([&] { committer_.commit(); });
}

void Editor::sync() {
  guarded([&] { committer_.sync(); });
  synced_ = true;
}

void Editor::close() {
  for (const NodeId id : tree_.unlinked()) {
    tree_.at(id).holds = 0;
    discard_if_unused(tree_.at(id));
  }
  sync();
}

}  // namespace omfs
