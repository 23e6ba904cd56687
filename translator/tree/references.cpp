#include "translator/tree/references.h"

namespace omfs {
namespace {

bool holds_referrer(const NodePtr& node) {
  return node->referrer ||
         std::any_of(node->children.begin(), node->children.end(), holds_referrer);
}

NodePtr written(const NodePtr& node, const AnchorPaths& paths) {
  std::vector<NodePtr> children = node->children;
  for (NodePtr& child : children) child = written(child, paths);
  if (!node->referrer && children == node->children) return node;
  auto copy = std::make_shared<Node>(*node);
  copy->children = std::move(children);
  if (node->referrer) {
    copy->referrer = node->referrer->following(paths);
    copy->content = Content::of_text(copy->referrer->text());
  }
  return copy;
}

}  // namespace

NodePtr with_references_written(const NodePtr& root) {
  if (!holds_referrer(root)) return root;
  const Listing listing(root);
  return with_references_written(listing, [&](uint32_t index) { return listing.path(index); });
}

NodePtr with_references_written(const Listing& listing,
                                const std::function<std::string(uint32_t)>& path_of) {
  AnchorPaths paths;
  for (uint32_t index = 0; index < listing.size(); ++index) {
    if (const uint32_t anchor = listing.node(index).anchor)
      paths[anchor] = std::make_shared<const std::string>(path_of(index));
  }
  return written(listing.root(), paths);
}

}  // namespace omfs
