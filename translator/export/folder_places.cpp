#include "translator/export/folder_places.h"

#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "translator/host/foreign_names.h"
#include "translator/host/pending_file.h"
#include "translator/host/storage.h"

namespace omfs {
namespace {

constexpr int kFolderFlags = O_RDONLY | O_DIRECTORY | O_CLOEXEC;
constexpr size_t kMostOpen = 64;
constexpr int kMostNumbers = 10'000;  // a target may say that every name exists

bool is_about_the_name(int error) {
  return error == EINVAL || error == EILSEQ || error == ENAMETOOLONG || error == ENOENT ||
         error == EEXIST;
}

// Servers also say these of a name that they refuse.
bool may_be_about_the_name(int error) {
  return is_about_the_name(error) || error == EPERM || error == EACCES;
}

}  // namespace

FolderPlaces::FolderPlaces(Ledger& ledger, const FolderExport& options, Reporter& reporter)
    : ledger_(ledger),
      options_(options),
      reporter_(reporter),
      portable_(portable_name_rule(options.charset)),
      root_(open_file(options.path, kFolderFlags)) {}

std::string FolderPlaces::path_of(uint32_t item) const {
  return options_.path + (options_.path.ends_with('/') ? "" : "/") + ledger_.path(item);
}

int FolderPlaces::open(uint32_t folder) {
  if (folder == 0) return root_.get();
  if (const auto known = open_.find(folder); known != open_.end()) return known->second.get();
  UniqueFd fd(openat(open(listing().parent(folder)), ledger_.name(folder).c_str(),
                     kFolderFlags | O_NOFOLLOW));
  if (const int error = errno; !fd) throw_system_error(path_of(folder), "open", error);
  if (open_.size() == kMostOpen) open_.clear();
  return (open_[folder] = std::move(fd)).get();
}

std::optional<FileStatus> FolderPlaces::status_in(uint32_t folder, const std::string& name) {
  FileStatus status{};
  if (fstatat(open(folder), name.c_str(), &status, AT_SYMLINK_NOFOLLOW) != 0) return std::nullopt;
  return status;
}

void FolderPlaces::spare_inputs(const FileStatus& status, const std::string& path) const {
  refuse_overlap(status, path, options_.image, "the image", options_.path);
  refuse_overlap(status, path, options_.mapfile, "the map file", options_.path);
}

void FolderPlaces::check_way(uint32_t folder) {
  for (const uint32_t item : listing().members(folder)) {
    const std::optional<FileStatus> old = status_in(folder, ledger_.name(item));
    if (!old) continue;
    if (!S_ISDIR(old->st_mode)) {
      spare_inputs(*old, path_of(item));
      if (!options_.force) refuse_existing(path_of(item));
    } else if (listing().node(item).is_folder) {
      check_way(item);
    } else {
      throw Error("{}: is a folder, where the image has a file; move it away, or export elsewhere",
                  path_of(item));
    }
  }
}

// For a folder that was there.
void FolderPlaces::adopt(uint32_t folder) {
  place_of_[folder] = folder;
  Place& place = places_[folder];
  place.is_new = false;
  const std::string path = path_of(folder);
  const std::unique_ptr<DIR, int (*)(DIR*)> stream(
      fdopendir(openat(open(folder), ".", kFolderFlags)), closedir);
  if (!stream) throw_system_error(path, "list");
  while (const dirent* entry = (errno = 0, readdir(stream.get())))
    place.entries.emplace(portable_.key(entry->d_name), Entry{entry->d_name, 0});
  if (errno != 0) throw_system_error(path, "list");
}

void FolderPlaces::make_folders() {
  check_way(0);
  open_.clear();
  adopt(0);
  for (uint32_t item = 1; item < listing().size(); ++item) {
    const Node& node = listing().node(item);
    if (!node.is_folder || !has_place(listing().parent(item)) ||
        !settle(item, [&](std::string& name) { return try_folder(item, name); }) ||
        place_of_.at(item) != item)
      continue;
    ledger_.note_arrival(item);
    if (places_.contains(item)) continue;
    if (ledger_.name(item) != node.name) check_way(item);
    open_.clear();  // the check went by names that may yet change
    adopt(item);
  }
}

// The entry that the target means by `name`, which exists. Null if that is in doubt.
FolderPlaces::Entry* FolderPlaces::entry_behind(Place& place, const std::string& name) const {
  const auto [first, last] = place.entries.equal_range(portable_.key(name));
  for (auto each = first; each != last; ++each) {
    if (each->second.name == name) return &each->second;
  }
  return std::distance(first, last) == 1 ? &first->second : nullptr;
}

int FolderPlaces::try_folder(uint32_t item, std::string& name) {
  const uint32_t parent = listing().parent(item);
  Place& place = place_around(item);
  const std::optional<FileStatus> old = status_in(parent, name);
  Entry* entry = old ? entry_behind(place, name) : nullptr;
  if (old && entry == nullptr) return EEXIST;
  if (old && S_ISDIR(old->st_mode)) {
    // Two of ours share it only if they were alike before any substitute.
    if (entry->owner != 0 && portable_.key(listing().node(entry->owner).name) !=
                                 portable_.key(listing().node(item).name))
      return EEXIST;
    if (entry->owner == 0) entry->owner = item;
    name = entry->name;
    place_of_[item] = entry->owner;
    return 0;
  }
  if (old && !options_.force) return EEXIST;
  if (old) spare_inputs(*old, path_of(item));
  if (old && unlinkat(open(parent), name.c_str(), 0) != 0) return errno;
  if (mkdirat(open(parent), name.c_str(), 0700) != 0) return errno;
  if (old) {
    *entry = {name, item};
  } else {
    place.entries.emplace(portable_.key(name), Entry{name, item});
  }
  place_of_[item] = item;
  places_[item];
  new_folders_.push_back(item);
  return 0;
}

int FolderPlaces::try_file(uint32_t item, const std::string& partial, const std::string& name) {
  const uint32_t parent = listing().parent(item);
  const int folder = open(parent);
  Place& place = place_around(item);
  const bool may_replace = options_.force && !place.is_new;
  if (rename_if_free(folder, partial, name) == 0) {
    if (may_replace) place.entries.emplace(portable_.key(name), Entry{name, item});
    return 0;
  }
  if (errno != EEXIST || !may_replace) return errno;
  Entry* entry = entry_behind(place, name);
  const std::optional<FileStatus> old = status_in(parent, name);
  if (entry == nullptr || entry->owner != 0 || !old || S_ISDIR(old->st_mode)) return EEXIST;
  spare_inputs(*old, path_of(item));
  if (renameat(folder, partial.c_str(), folder, name.c_str()) != 0) return errno;
  entry->owner = item;
  return 0;
}

bool FolderPlaces::name_file(uint32_t item, const std::string& partial) {
  return settle(item, [&](const std::string& name) { return try_file(item, partial, name); });
}

// A seek finds the limit with no byte written, so that one long recording does not end an export to
// a FAT32 stick.
bool FolderPlaces::takes_size_of(uint32_t file) {
  const uint64_t size = listing().node(file).content.size();
  if (size <= INT32_MAX) return true;
  const int folder = open(listing().parent(file));
  std::string name;
  const UniqueFd probe = create_partial(folder, "", 0600, name);
  if (!probe) return true;
  const bool fits = lseek(probe.get(), static_cast<off_t>(size), SEEK_SET) >= 0 || errno != EINVAL;
  unlinkat(folder, name.c_str(), 0);
  if (fits) return true;
  reporter_.report(Severity::loss,
                   fmt::format("{}: is left out, because this filesystem takes no file of {}; "
                               "export it to one that does, such as exFAT",
                               path_of(file), format_size(size)));
  return false;
}

// Linux's FAT drivers take "R.E.M." without a word, and store "R.E.M".
bool FolderPlaces::drops_last_dots(uint32_t folder) {
  if (drops_last_dots_) return *drops_last_dots_;
  std::string probe;
  if (!create_partial(open(folder), "", 0600, probe)) return false;
  drops_last_dots_ = status_in(folder, probe + ".").has_value();
  unlinkat(open(folder), probe.c_str(), 0);
  return *drops_last_dots_;
}

bool FolderPlaces::settle(uint32_t item, const Attempt& attempt) {
  const std::string& wanted = listing().node(item).name;
  std::string name = wanted;
  const int first_error =
      name.ends_with('.') && drops_last_dots(listing().parent(item)) ? EINVAL : attempt(name);
  int error = first_error;
  // A substitute leaves each other entry its own name.
  const auto try_substitute = [&](std::string substitute) {
    name = std::move(substitute);
    error = listing().node(listing().parent(item)).find(name) == nullptr ? attempt(name) : EEXIST;
  };
  std::string base = wanted;
  for (int step = 0; error != 0 && step <= 2; ++step) {
    if (!may_be_about_the_name(error)) break;
    if (step != 0) {
      std::string simpler = step == 1 ? portable_.allow(base) : as_plainest_name(base);
      if (simpler == base) continue;
      try_substitute(base = std::move(simpler));
    }
    for (int tried = 0; error == EEXIST && tried < kMostNumbers; ++tried) {
      uint64_t& used = place_around(item).numbers[portable_.key(base)];
      try_substitute(fit_name(base, fmt::format(" ({})", ++used + 1)));
    }
  }
  if (error == 0 && name == wanted) return true;
  const std::string path = path_of(item);
  if (error != 0) {
    if (!is_about_the_name(error)) throw_system_error(path, "create", error);
    reporter_.report(Severity::loss,
                     fmt::format("{}: is left out, because this filesystem takes no name for it "
                                 "({}); export to a tar or a FAT image instead",
                                 path, describe_errno(error)));
    return false;
  }
  const bool refused = first_error != 0 && first_error != EEXIST;
  const bool merged = first_error == 0;
  reporter_.report(
      Severity::warning,
      fmt::format("{}: is {} '{}', because {}", path, merged ? "merged into" : "renamed to", name,
                  refused  ? "this filesystem refuses the name"
                  : merged ? "to this filesystem the names are the same"
                           : "to this filesystem the name is taken"));
  ledger_.rename(item, std::move(name));
  return true;
}

}  // namespace omfs
