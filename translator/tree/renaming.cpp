#include "translator/tree/renaming.h"

#include <fmt/core.h>

#include "translator/tree/references.h"

namespace omfs {
namespace {

struct Renamer {
  const NameRule& rule;
  std::string_view format;
  Reporter& reporter;
  std::string path;

  NodePtr visit(const NodePtr& folder) {
    if (folder->children.empty()) return folder;
    std::vector<NodePtr> children = folder->children;
    const size_t length = path.size();
    for (NodePtr& child : children) {
      path.append("/").append(child->name);
      child = visit(child);
      path.resize(length);
    }
    for (const auto& [old_name, node] : settle_names(children, rule)) {
      reporter.report(Severity::warning, fmt::format("{}/{}: is renamed to '{}' for {}", path,
                                                     old_name, node->name, format));
    }
    if (children == folder->children) return folder;
    auto copy = std::make_shared<Node>(*folder);
    copy->children = std::move(children);
    return copy;
  }
};

}  // namespace

NodePtr with_names_for(const NodePtr& root, const NameRule& rule, std::string_view format,
                       Reporter& reporter) {
  const NodePtr renamed = Renamer{rule, format, reporter, {}}.visit(root);
  return renamed == root ? root : with_references_written(renamed);
}

ListingPtr with_names_for(const ListingPtr& listing, const NameRule& rule, std::string_view format,
                          Reporter& reporter) {
  const NodePtr root = with_names_for(listing->root(), rule, format, reporter);
  return root == listing->root() ? listing : std::make_shared<Listing>(root);
}

}  // namespace omfs
