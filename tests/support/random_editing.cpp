#include "tests/support/random_editing.h"

#include <array>

#include "engine/base/error.h"
#include "engine/base/text.h"

namespace omfs::test {

RandomEditing::RandomEditing(const DevicePtr& image, uint64_t seed, uint64_t largest_write)
    : random_(seed), largest_write_(largest_write) {
  Log log;
  model_ = read_image(image, log);
  editor_ = Editor::open(volume_of(image), log);
}

// The root, "", if there is none.
std::string RandomEditing::pick(bool is_folder) {
  std::vector<std::string> paths;
  for (const auto& [path, item] : model_) {
    if (item.is_folder == is_folder) paths.push_back(path);
  }
  if (is_folder || paths.empty()) paths.emplace_back();
  return random_.among(paths);
}

std::string RandomEditing::new_path() {
  // Names that share buckets, and begin each other.
  constexpr auto kNames = std::to_array<std::string_view>(
      {"Live", "Live at Madrid", "live", "LIVE", "lIVE", "10", "31", "Jóga", "a", "A"});
  const std::string folder = pick(true);
  return fmt::format("{}{}{}", folder, folder.empty() ? "" : "/", random_.among(kNames));
}

NodeId RandomEditing::id_of(const std::string& path) const {
  NodeId id = kRootId;
  for (const std::string_view name : split(path, '/')) {
    if (!name.empty()) id = editor_->find(id, name).value();
  }
  return id;
}

std::pair<NodeId, std::string> RandomEditing::place_of(const std::string& path) const {
  const size_t name_at = path.rfind('/') + 1;
  return {id_of(path.substr(0, name_at)), path.substr(name_at)};
}

bool RandomEditing::has_children(const std::string& path) const {
  const auto next = model_.lower_bound(path + '/');
  return next != model_.end() && next->first.starts_with(path + '/');
}

bool RandomEditing::attempt(int expected_error, const std::function<void()>& change) {
  int error = 0;
  try {
    change();
  } catch (const Refusal& refusal) {
    error = refusal.code();
  }
  times_full_ += error == ENOSPC ? 1 : 0;
  if (error != expected_error && !(error == ENOSPC && expected_error == 0))
    throw Error("the editor gave errno {}, and the model {}", error, expected_error);
  return error == 0;
}

void RandomEditing::make() {
  const std::string path = new_path();
  const auto place = place_of(path);
  const Item item{random_.below(4) == 0, "", random_.below(1'000'000'000'000)};
  const auto make = item.is_folder ? &Editor::mkdir : &Editor::create;
  if (attempt(model_.contains(path) ? EEXIST : 0,
              [&] { (*editor_.*make)(place.first, place.second, item.time_ms); }))
    model_[path] = item;
}

void RandomEditing::change_file(Change& change) {
  const std::string path = pick(false);
  if (path.empty()) return;
  Item& item = model_[path];
  change.spoiled.insert(path);
  const uint64_t offset =
      random_.below(2) == 0 ? item.bytes.size() : random_.below(item.bytes.size() + largest_write_);
  const uint64_t kind = random_.below(8);
  if (kind == 0) {
    editor_->set_time(id_of(path), item.time_ms = random_.below(5'000'000'000'000));
  } else if (kind <= 2) {
    if (attempt(0, [&] { editor_->truncate(id_of(path), offset); })) item.bytes.resize(offset);
  } else {
    const std::string bytes = random_.bytes(1 + random_.below(largest_write_));
    if (!attempt(0, [&] { editor_->write(id_of(path), offset, bytes_of(bytes)); })) return;
    item.bytes.resize(std::max(item.bytes.size(), offset + bytes.size()));
    item.bytes.replace(offset, bytes.size(), bytes);
  }
}

void RandomEditing::remove(Change& change) {
  const bool is_folder = random_.below(3) == 0;
  const std::string path = pick(is_folder);
  if (path.empty()) return;
  const auto place = place_of(path);
  if (!attempt(has_children(path) ? ENOTEMPTY : 0, [&] {
        (*editor_.*(is_folder ? &Editor::rmdir : &Editor::unlink))(place.first, place.second);
      }))
    return;
  model_.erase(path);
  change.spoiled.insert(path);
}

void RandomEditing::rename(Change& change) {
  const std::string from = pick(random_.below(3) == 0);
  const std::string to = new_path();
  if (from.empty() || from == to) return;
  const bool is_folder = model_[from].is_folder;
  int error = has_children(to) ? ENOTEMPTY : 0;
  if (model_.contains(to) && model_[to].is_folder != is_folder)
    error = is_folder ? ENOTDIR : EISDIR;
  if (to.starts_with(from + '/')) error = EINVAL;
  const auto source = place_of(from);
  const auto target = place_of(to);
  if (!attempt(error,
               [&] { editor_->rename(source.first, source.second, target.first, target.second); }))
    return;
  model_.erase(to);
  Model moved;
  for (auto& [path, item] : model_)
    moved[(path + '/').starts_with(from + '/') ? to + path.substr(from.size()) : path] =
        std::move(item);
  model_ = std::move(moved);
  change = {{to}, from, to, false};
}

RandomEditing::Change RandomEditing::step() {
  Change change;
  const uint64_t kind = random_.below(20);
  if (kind < 5) {
    make();
  } else if (kind < 12) {
    change_file(change);
  } else if (kind < 14) {
    remove(change);
  } else if (kind < 17) {
    rename(change);
  } else if (kind < 18) {
    editor_->commit();
  } else {
    editor_->sync();
    change.synced = true;
  }
  return change;
}

}  // namespace omfs::test
