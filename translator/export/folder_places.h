// Where each entry of a folder export goes, as the target's filesystem decides.
//
// No rule says which names a filesystem refuses or takes to be the same, and its inode numbers may
// be made up. So each name is tried, and then its substitutes. An entry is replaced only if the
// folder listed it before the export began, and then only once.
#pragma once

#include <unordered_map>

#include "translator/export/folder_writer.h"

namespace omfs {

// The arguments must outlive it. Each substitute is reported, and noted in the ledger.
class FolderPlaces {
 public:
  FolderPlaces(Ledger& ledger, const FolderExport& options, Reporter& reporter);

  // Makes every folder. Throws before that if something is in the way.
  void make_folders();

  // False if it is left out.
  bool has_place(uint32_t folder) const { return place_of_.contains(folder); }

  // False if the target has no files that large. It is then reported as left out.
  bool takes_size_of(uint32_t file);

  // Those that were not there before, each before what it holds.
  const std::vector<uint32_t>& new_folders() const { return new_folders_; }

  // Good until the next call. No link is followed.
  int open(uint32_t folder);

  // Renames the file `partial`, in the item's folder. False if the item is left out.
  bool name_file(uint32_t item, const std::string& partial);

  // For messages.
  std::string path_of(uint32_t item) const;

 private:
  struct Entry {
    std::string name;
    uint32_t owner;  // the item that has taken it, or 0
  };

  // One folder of the target, which may stand for several of ours.
  struct Place {
    bool is_new = true;
    std::unordered_multimap<std::string, Entry> entries;  // by key; of a new one, only the folders
    std::unordered_map<std::string, uint64_t> numbers;    // the last used, by key
  };

  // Returns 0 or an errno. It may change the name to the spelling that is there.
  using Attempt = std::function<int(std::string& name)>;

  void check_way(uint32_t folder);
  void adopt(uint32_t folder);
  int try_folder(uint32_t item, std::string& name);
  int try_file(uint32_t item, const std::string& partial, const std::string& name);
  bool drops_last_dots(uint32_t folder);
  bool settle(uint32_t item, const Attempt& attempt);
  Entry* entry_behind(Place& place, const std::string& name) const;
  Place& place_around(uint32_t item) { return places_[place_of_.at(listing().parent(item))]; }
  std::optional<FileStatus> status_in(uint32_t folder, const std::string& name);
  void spare_inputs(const FileStatus& status, const std::string& path) const;
  const Listing& listing() const { return ledger_.listing(); }

  Ledger& ledger_;
  const FolderExport& options_;
  Reporter& reporter_;
  NameRule portable_;
  UniqueFd root_;
  std::unordered_map<uint32_t, UniqueFd> open_;
  std::unordered_map<uint32_t, uint32_t> place_of_;  // the folder that got there first
  std::unordered_map<uint32_t, Place> places_;
  std::vector<uint32_t> new_folders_;
  std::optional<bool> drops_last_dots_;
};

}  // namespace omfs
