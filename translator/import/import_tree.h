// The one place that decides what it means when two entries want one path.
#pragma once

#include <unordered_set>

#include "engine/base/internal/hash_index.h"
#include "engine/write/editor.h"
#include "engine/write/staging.h"
#include "translator/tree/listing.h"

namespace omfs {

// The time of an entry whose source states none: the start of 2000.
inline constexpr uint64_t kDefaultTimeMs = 946'684'800'000;

// Folders merge. Of two files the later wins. A file and a folder are both kept, the file renamed.
// Everything that it is given must outlive it.
class ImportTree {
 public:
  using Names = std::span<const std::string_view>;

  // What an import adds to, if anything.
  struct Existing {
    Editor* editor = nullptr;
    std::string image;
    bool force = false;
  };

  ImportTree(Staging& staging, Existing existing, Reporter& reporter);

  Staging& staging() { return staging_; }
  const Existing& existing() const { return existing_; }

  // From here on no file replaces another, for a caller that gives them new names.
  void keep_every_file() { keeps_every_file_ = true; }

  void add_folder(Names path, std::optional<uint64_t> time_ms);

  // Returns an empty file. With `keep_both`, an earlier file of this path stays too.
  uint32_t add_file(Names path, std::optional<uint64_t> time_ms, bool keep_both);

  std::optional<uint32_t> find_file(Names path) const;

  // Once every entry is there: makes names fit, and makes them distinct.
  void settle_names();

  Totals totals() const;

  // install() commits what came before this, before it lists anything later.
  void add_barrier() { barriers_.insert(static_cast<uint32_t>(entries_.size())); }

  // Lists everything in the existing volume's folders. The caller commits.
  void install();

 private:
  struct Key {
    uint32_t parent;
    bool is_folder;
    std::string_view name;
    size_t hash = std::hash<std::string_view>()(name) * 31 + parent;
  };

  std::optional<uint32_t> find_first(const Key& key) const;
  std::optional<uint32_t> find(const Key& key) const;
  std::optional<NodeId> on_volume(uint32_t folder, std::string_view name) const;
  uint32_t folder_at(Names path);
  uint32_t add(const Key& key);
  void settle_folder(uint32_t folder, std::vector<uint32_t> members);
  void check_limits() const;

  Staging& staging_;
  Entries& entries_;
  Existing existing_;
  Reporter& reporter_;
  HashIndex index_;                                // the first entry of each key
  std::unordered_map<uint32_t, uint32_t> latest_;  // for such an entry, the file that took its key
  std::unordered_map<uint32_t, NodeId>
      counterparts_;                      // folders that merge, and files that are replaced
  std::unordered_set<uint32_t> redated_;  // merging folders that the source gives a time
  std::unordered_set<uint32_t> barriers_;
  bool keeps_every_file_ = false;
  bool may_need_renames_ = false;
};

}  // namespace omfs
