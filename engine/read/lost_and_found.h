// The folders that recovery makes up, and the names that are already taken.
#pragma once

#include "engine/read/entry_loader.h"

namespace omfs {

inline constexpr std::string_view kLostAndFound = "lost+found";
inline constexpr std::string_view kStandInPrefix = "folder-";  // and the lost folder's address
inline constexpr std::string_view kCarvedPrefix = "blocks-";   // and the piece's first block
inline constexpr std::string_view kOlderVolumePrefix = "volume-at-";  // and its first byte

class LostAndFound {
 public:
  explicit LostAndFound(EntryLoader& loader) : loader_(loader) {}

  bool is_taken(uint32_t folder, const std::string& name);

  // /lost+found itself. An existing one is used.
  uint32_t top();

  // The folder under /lost+found with the same path as `folder`.
  uint32_t shadow_of(uint32_t folder);

  // For the entries of a folder of which nothing is known but its address.
  uint32_t stand_in_for(uint64_t address);

 private:
  uint32_t subfolder(uint32_t parent, const std::string& name, uint64_t time_ms);
  void index_new_entries();

  EntryLoader& loader_;
  std::map<std::pair<uint32_t, std::string>, uint32_t> by_name_;  // a folder, if one has the name
  uint32_t indexed_ = 1;
};

}  // namespace omfs
