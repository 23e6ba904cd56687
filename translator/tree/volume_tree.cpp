#include "translator/tree/volume_tree.h"

#include <fmt/core.h>

namespace omfs {
namespace {

Content content_of(const Entry& entry, const Volume& volume, const RangeSet& gaps) {
  Content content(volume.device);
  for (const Range run : entry.extents) {
    const uint64_t length =
        std::min(volume.geometry.offset_of(run.length), entry.size - content.size());
    if (run.start == kNone) {
      content.append(kNone, length);
      continue;
    }
    const Range bytes{volume.geometry.offset_of(run.start), length};
    uint64_t offset = bytes.start;
    for (const Range gap : gaps.present_in(bytes)) {
      content.append(offset, gap.start - offset);
      content.append(kNone, gap.length);
      offset = gap.end();
    }
    content.append(offset, bytes.end() - offset);
  }
  return content;
}

Origin origin_of(const Entry& entry) {
  if (entry.linked) return Origin::listed;
  if (entry.deleted) return Origin::deleted;
  return entry.block == kNone && !entry.is_folder ? Origin::carved : Origin::found;
}

void settle_folder(Node& folder) {
  // Members arrive last first, and the earlier of two with one name keeps it.
  std::reverse(folder.children.begin(), folder.children.end());
  for (const auto& [old_name, node] : settle_names(folder.children, {})) {
    folder.notes.push_back(
        {Severity::warning,
         fmt::format("'{}' is shown as '{}': the name is taken, or cannot be part of a path",
                     old_name, node->name)});
  }
}

}  // namespace

NodePtr tree_of_volume(const Volume& volume, Catalog catalog, std::string name) {
  RangeSet gaps = volume.device->gaps();
  gaps.add(range_between(volume.device->size(), kNone));
  std::vector<std::shared_ptr<Node>> nodes(catalog.entries.size());
  const auto node_at = [&](size_t index) -> Node& {
    if (!nodes[index]) nodes[index] = std::make_shared<Node>();
    return *nodes[index];
  };
  for (Finding& finding : catalog.findings) {
    const std::optional<Severity> severity = traits_of(finding.fault).reading;
    if (finding.fault == Fault::undecided) node_at(finding.entry).origin = Origin::undecided;
    if (severity) node_at(finding.entry).notes.push_back({*severity, std::move(finding.text)});
  }
  catalog.entries.front().name = std::move(name);
  // From the back, so that each folder is complete when it is reached, and memory is handed over.
  for (; !catalog.entries.empty(); catalog.entries.pop_back()) {
    Entry& entry = catalog.entries.back();
    const size_t index = catalog.entries.size() - 1;
    Node& node = node_at(index);
    node.name = std::move(entry.name);
    node.time_ms = entry.time_ms;
    node.is_folder = entry.is_folder;
    if (node.origin != Origin::undecided) node.origin = origin_of(entry);
    if (entry.is_folder) {
      settle_folder(node);
    } else {
      node.content = content_of(entry, volume, gaps);
    }
    if (index != 0) node_at(entry.parent).children.push_back(std::move(nodes[index]));
  }
  return nodes.front();
}

}  // namespace omfs
