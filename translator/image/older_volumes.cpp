#include "translator/image/older_volumes.h"

#include <fmt/core.h>

#include "engine/read/lost_and_found.h"

namespace omfs {

NodePtr with_older_volume(const NodePtr& root, const NodePtr& older, uint64_t offset) {
  auto volume = std::make_shared<Node>(*older);
  volume->name = fmt::format("{}{}", kOlderVolumePrefix, offset);
  volume->notes.push_back(
      {Severity::warning,
       fmt::format("is an older volume, which a search found at byte {}", offset)});
  auto top = std::make_shared<Node>(*root);
  const NodePtr* existing = root->find(kLostAndFound);
  auto folder = std::make_shared<Node>();
  if (existing != nullptr && (*existing)->is_folder) {
    *folder = **existing;
    std::erase(top->children, *existing);
  } else {
    folder->name = kLostAndFound;
    folder->time_ms = root->time_ms;
    folder->is_folder = true;
    folder->origin = Origin::found;
  }
  folder->children.push_back(volume);
  settle_names(folder->children, {});
  top->children.push_back(folder);
  settle_names(top->children, {});
  return top;
}

}  // namespace omfs
