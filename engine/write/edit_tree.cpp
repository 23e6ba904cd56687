#include "engine/write/edit_tree.h"

#include "engine/base/error.h"
#include "engine/format/name_hash.h"

namespace omfs {

EditTree::EditTree(Entries entries, uint32_t buckets) : buckets_(buckets) {
  std::map<std::pair<uint32_t, uint32_t>, EditNode*> chain_ends;
  for (; !entries.empty(); entries.pop_front()) {
    EditNode& node = add(std::move(entries.front()));
    node.on_disk = true;
    node.tables_on_disk = node.entry.continuations.size();
    if (node.id == kRootId) continue;
    node.parent = &at(kRootId + node.entry.parent);
    node.parent->children.emplace(node.entry.name, &node);
    EditNode*& end = chain_ends[{node.entry.parent, node.entry.bucket}];
    (end != nullptr ? end->next : node.parent->heads[node.entry.bucket]) = &node;
    end = &node;
  }
}

const EditNode& EditTree::at(NodeId id) const {
  const auto node = nodes_.find(id);
  if (node == nodes_.end()) throw Refusal(ENOENT);
  return node->second;
}

EditNode& EditTree::at(NodeId id) { return const_cast<EditNode&>(std::as_const(*this).at(id)); }

std::vector<NodeId> EditTree::unlinked() const {
  std::vector<NodeId> ids;
  for (const auto& [id, node] : nodes_) {
    if (id != kRootId && node.parent == nullptr) ids.push_back(id);
  }
  return ids;
}

EditNode& EditTree::add(Entry entry) {
  EditNode& node = nodes_[++last_id_];
  node.id = last_id_;
  node.entry = std::move(entry);
  return node;
}

void EditTree::touch(const EditNode& node) {
  if (node.parent != nullptr || node.id == kRootId) touched_.insert(node.id);
}

void EditTree::attach(EditNode& folder, EditNode& node) {
  const std::string_view name = node.entry.name;
  node.entry.bucket = bucket_of(name, buckets_);
  // It goes after the names that begin it, which are in this order already, and before all others.
  EditNode* before = nullptr;
  for (size_t length = name.size() - 1; length > 0 && before == nullptr; --length) {
    if (bucket_of(name.substr(0, length), buckets_) != node.entry.bucket) continue;
    const auto prefix = folder.children.find(name.substr(0, length));
    if (prefix != folder.children.end() && prefix->second->entry.bucket == node.entry.bucket)
      before = prefix->second;
  }
  node.next =
      std::exchange(before != nullptr ? before->next : folder.heads[node.entry.bucket], &node);
  node.parent = &folder;
  folder.children.emplace(name, &node);
  touch(before != nullptr ? *before : folder);
  touch(node);
}

void EditTree::set_link_to(const EditNode& node, EditNode* target) {
  const EditNode* holder = node.parent;
  EditNode** link = &node.parent->heads[node.entry.bucket];
  for (; *link != &node; link = &(*link)->next) holder = *link;
  *link = target;
  touch(*holder);
}

void EditTree::detach(EditNode& node) {
  set_link_to(node, node.next);
  node.parent->children.erase(node.entry.name);
  node.parent = nullptr;
  node.next = nullptr;
  forget_touch(node);
}

void EditTree::substitute(EditNode& old, EditNode& node) {
  node.parent = old.parent;
  node.entry.bucket = old.entry.bucket;
  node.next = std::exchange(old.next, &node);
  detach(old);
  node.parent->children.emplace(node.entry.name, &node);
  touch(node);
}

Links EditTree::links_of(const EditNode& node) {
  Links links;
  if (node.parent != nullptr)
    links = {node.parent->entry.block, node.next != nullptr ? node.next->entry.block : kNone, {}};
  for (const auto& [bucket, head] : node.heads) {
    if (head != nullptr) links.heads.emplace(bucket, head->entry.block);
  }
  return links;
}

}  // namespace omfs
