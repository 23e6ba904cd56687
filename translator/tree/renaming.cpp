#include "translator/tree/renaming.h"

#include <fmt/core.h>

#include "engine/base/internal/hash_index.h"
#include "translator/host/foreign_names.h"
#include "translator/tree/references.h"

namespace omfs {
namespace {

std::string former_path_of(const Node& node, const std::string& folder) {
  if (node.former_path) return *node.former_path;
  return folder.empty() ? node.name : fmt::format("{}/{}", folder, node.name);
}

uint64_t count_files(const Node& node) {
  uint64_t count = node.is_folder ? 0 : 1;
  for (const NodePtr& child : node.children) count += count_files(*child);
  return count;
}

// The spelling that most files have comes first, so that the fewest move.
void put_commonest_first(std::vector<NodePtr>& folders) {
  std::map<std::string, uint64_t> files;
  for (const NodePtr& folder : folders) files[folder->name] += count_files(*folder);
  std::stable_sort(folders.begin(), folders.end(), [&](const NodePtr& a, const NodePtr& b) {
    return files.at(a->name) > files.at(b->name);
  });
}

class Renamer {
 public:
  // Without a reporter, each change becomes a note of its node.
  Renamer(const NameRule& rule, std::string_view format, AlikeFolders alike, Reporter* reporter)
      : rule_(rule), format_(format), alike_(alike), reporter_(reporter) {}

  NodePtr rename(const NodePtr& root) {
    const NodePtr renamed = visit(root, "");
    return renamed == root ? root : with_references_written(renamed);
  }

 private:
  // `path` is the folder's former one.
  NodePtr visit(const NodePtr& folder, const std::string& path) {
    std::vector<NodePtr> children = folder->children;
    if (alike_ == AlikeFolders::merge) merge_alike(children, path);
    for (NodePtr& child : children) {
      if (!child->children.empty()) child = visit(child, former_path_of(*child, path));
    }
    for (const auto& [old_name, node] : settle_names(children, rule_)) {
      auto copy = std::make_shared<Node>(*node);
      copy->name = old_name;
      copy->former_path = std::make_shared<const std::string>(former_path_of(*copy, path));
      copy->name = node->name;
      say(*copy, *copy->former_path, fmt::format("is renamed to '{}'", node->name),
          fmt::format("is renamed from '{}'", old_name));
      *std::lower_bound(children.begin(), children.end(), node, is_named_before) = copy;
    }
    if (children == folder->children) return folder;
    auto copy = std::make_shared<Node>(*folder);
    copy->children = std::move(children);
    return copy;
  }

  void merge_alike(std::vector<NodePtr>& children, const std::string& path) {
    std::map<std::string, std::vector<size_t>> groups;
    for (size_t index = 0; index < children.size(); ++index) {
      if (children[index]->is_folder) groups[rule_.key(children[index]->name)].push_back(index);
    }
    for (const auto& [key, indexes] : groups) {
      if (indexes.size() == 1) continue;
      std::vector<NodePtr> folders;
      for (const size_t index : indexes) folders.push_back(std::move(children[index]));
      put_commonest_first(folders);
      children[indexes.front()] = merged(folders, path);
    }
    std::erase(children, nullptr);
  }

  // Its children are not yet sorted or distinct.
  NodePtr merged(std::span<const NodePtr> folders, const std::string& path) {
    auto all = std::make_shared<Node>(*folders.front());
    for (const NodePtr& folder : folders.subspan(1)) {
      const std::string former = former_path_of(*folder, path);
      for (const NodePtr& child : folder->children) {
        auto moved = std::make_shared<Node>(*child);
        moved->former_path = std::make_shared<const std::string>(former_path_of(*child, former));
        all->children.push_back(std::move(moved));
      }
      all->time_ms = std::max(all->time_ms, folder->time_ms);
      all->notes.insert(all->notes.end(), folder->notes.begin(), folder->notes.end());
      if (folder->name == all->name) continue;
      say(*all, former, fmt::format("is merged into '{}'", all->name),
          fmt::format("also holds what '{}' held,", folder->name));
    }
    return all;
  }

  void say(Node& node, std::string_view former_path, std::string_view of_former,
           std::string_view of_node) {
    if (reporter_ == nullptr) {
      node.notes.push_back({Severity::warning, fmt::format("{} for {}", of_node, format_)});
    } else {
      reporter_->report(Severity::warning,
                        fmt::format("/{}: {} for {}", former_path, of_former, format_));
    }
  }

  const NameRule& rule_;
  std::string_view format_;
  AlikeFolders alike_;
  Reporter* reporter_;
};

// The first name that `rule` would change.
const std::string* first_misfit(const Node& folder, const NameRule& rule) {
  HashIndex keys(folder.children.size());
  for (uint32_t index = 0; index < folder.children.size(); ++index) {
    prefetch_after(folder.children, index);
    const NodePtr& child = folder.children[index];
    const std::string& name = child->name;
    const std::string key = rule.key(name);
    const size_t hash = std::hash<std::string>()(key);
    const auto clashes = [&](uint32_t other) {
      return rule.key(folder.children[other]->name) == key;
    };
    if (rule.allow(name) != name || keys.find(hash, clashes) != nullptr) return &name;
    keys.add(hash, index);
    if (const std::string* misfit = child->is_folder ? first_misfit(*child, rule) : nullptr)
      return misfit;
  }
  return nullptr;
}

}  // namespace

NodePtr with_names_for(const NodePtr& root, const NameRule& rule, std::string_view format,
                       Reporter& reporter, AlikeFolders alike) {
  return Renamer(rule, format, alike, &reporter).rename(root);
}

ListingPtr with_names_for(const ListingPtr& listing, const NameRule& rule, std::string_view format,
                          Reporter& reporter, AlikeFolders alike) {
  const NodePtr root = with_names_for(listing->root(), rule, format, reporter, alike);
  return root == listing->root() ? listing : std::make_shared<Listing>(root);
}

NodePtr with_reading_names(const NodePtr& root, bool portable, const std::string& charset,
                           Reporter& reporter) {
  const NameRule rule = portable_name_rule(charset);
  if (portable) return Renamer(rule, "portability", AlikeFolders::merge, nullptr).rename(root);
  if (const std::string* misfit = first_misfit(*root, rule)) {
    reporter.report(Severity::hint,
                    fmt::format("some systems or players will not take a name such as '{}'; the "
                                "portable option gives names that they all take",
                                *misfit));
  }
  return root;
}

}  // namespace omfs
