#include "engine/read/lost_and_found.h"

#include <fmt/core.h>

namespace omfs {

void LostAndFound::index_new_entries() {
  const Entries& entries = loader_.catalog().entries;
  for (; indexed_ < entries.size(); ++indexed_) {
    const Entry& entry = entries[indexed_];
    uint32_t& holder = by_name_.try_emplace({entry.parent, entry.name}, indexed_).first->second;
    if (!entries[holder].is_folder) holder = indexed_;
  }
}

bool LostAndFound::is_taken(uint32_t folder, const std::string& name) {
  index_new_entries();
  return by_name_.contains({folder, name});
}

uint32_t LostAndFound::subfolder(uint32_t parent, const std::string& name, uint64_t time_ms) {
  if (is_taken(parent, name)) {
    const uint32_t holder = by_name_.at({parent, name});
    if (loader_.catalog().entries[holder].is_folder) return holder;
  }
  if (!loader_.has_room_below(parent, name)) return parent;
  Entry folder;
  folder.name = name;
  folder.time_ms = time_ms;
  folder.parent = parent;
  folder.is_folder = true;
  folder.linked = false;
  return loader_.add(std::move(folder));
}

uint32_t LostAndFound::top() {
  return subfolder(0, std::string(kLostAndFound), loader_.catalog().entries[0].time_ms);
}

uint32_t LostAndFound::shadow_of(uint32_t folder) {
  const Entries& entries = loader_.catalog().entries;
  uint32_t shadow = top();
  std::vector<uint32_t> path;
  for (uint32_t step = folder; step != 0; step = entries[step].parent) {
    if (step == shadow) return folder;
    path.push_back(step);
  }
  for (auto step = path.rbegin(); step != path.rend(); ++step)
    shadow = subfolder(shadow, entries[*step].name, entries[*step].time_ms);
  return shadow;
}

uint32_t LostAndFound::stand_in_for(uint64_t address) {
  if (address == kNone) return top();
  return subfolder(top(), fmt::format("{}{}", kStandInPrefix, address),
                   loader_.catalog().entries[0].time_ms);
}

}  // namespace omfs
