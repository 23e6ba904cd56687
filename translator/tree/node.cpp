#include "translator/tree/node.h"

#include <array>
#include <unordered_set>

#include "engine/base/error.h"
#include "engine/base/text.h"

namespace omfs {
namespace {

using NodeSet = std::unordered_set<const Node*>;

NodePtr prune(const NodePtr& node, const NodeSet& chosen, const NodeSet& on_the_way) {
  if (chosen.contains(node.get())) return node;
  auto copy = std::make_shared<Node>(*node);
  copy->children.clear();
  for (const NodePtr& child : node->children) {
    if (on_the_way.contains(child.get()))
      copy->children.push_back(prune(child, chosen, on_the_way));
  }
  // What this folder has lost was not asked for.
  for (Note& note : copy->notes) {
    if (!note.is_anywhere) note.severity = std::min(note.severity, Severity::warning);
  }
  return copy;
}

// Most comparisons need only the first bytes in which the names differ, and those are kept at hand.
void sort_by_name(std::vector<NodePtr>& nodes) {
  std::string_view common = nodes.front()->name;
  for (const NodePtr& node : nodes) {
    const auto end =
        std::mismatch(common.begin(), common.end(), node->name.begin(), node->name.end());
    common = {common.begin(), end.first};
  }
  std::vector<std::pair<uint64_t, uint32_t>> order;
  order.reserve(nodes.size());
  for (const NodePtr& node : nodes) {
    std::array<char, sizeof(uint64_t)> start{};
    node->name.copy(start.data(), start.size(), common.size());
    order.emplace_back(load_be<uint64_t>(bytes_of({start.data(), start.size()}), 0), order.size());
  }
  std::sort(order.begin(), order.end(), [&](const auto& a, const auto& b) {
    return a.first != b.first ? a.first < b.first
                              : is_named_before(nodes[a.second], nodes[b.second]);
  });
  std::vector<NodePtr> sorted;
  sorted.reserve(nodes.size());
  for (const auto& [start, index] : order) sorted.push_back(std::move(nodes[index]));
  nodes = std::move(sorted);
}

}  // namespace

const NodePtr* Node::find(std::string_view child) const {
  const auto match = std::lower_bound(
      children.begin(), children.end(), child,
      [](const NodePtr& node, std::string_view wanted) { return node->name < wanted; });
  return match != children.end() && (*match)->name == child ? &*match : nullptr;
}

std::vector<std::pair<std::string, NodePtr>> settle_names(std::vector<NodePtr>& children,
                                                          const NameRule& rule) {
  std::vector<std::string_view> names;
  names.reserve(children.size());
  for (const NodePtr& child : children) names.emplace_back(child->name);
  std::vector<std::pair<std::string, NodePtr>> changed;
  for (Rename& rename : resolve_names(names, rule)) {
    auto copy = std::make_shared<Node>(*children[rename.index]);
    changed.emplace_back(std::exchange(copy->name, std::move(rename.name)), copy);
    children[rename.index] = copy;
  }
  if (!std::is_sorted(children.begin(), children.end(), is_named_before)) sort_by_name(children);
  return changed;
}

std::vector<NodePtr> follow_path(const NodePtr& root, std::string_view path) {
  std::vector<NodePtr> nodes{root};
  for (const std::string_view name : split(path, '/')) {
    if (name.empty() || name == ".") continue;
    const NodePtr* child = nodes.back()->find(name);
    if (child == nullptr) return {};
    nodes.push_back(*child);
  }
  return nodes;
}

NodePtr select_paths(const NodePtr& root, std::span<const std::string> paths,
                     std::string_view image) {
  if (paths.empty()) return root;
  NodeSet chosen;
  NodeSet on_the_way;
  for (const std::string& path : paths) {
    const std::vector<NodePtr> nodes = follow_path(root, path);
    if (nodes.empty())
      throw Error("{}: has no '{}'; omfs-ls -R, with the same options, lists what it has", image,
                  path);
    chosen.insert(nodes.back().get());
    for (const NodePtr& node : nodes) on_the_way.insert(node.get());
  }
  return prune(root, chosen, on_the_way);
}

}  // namespace omfs
