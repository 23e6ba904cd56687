// The editor's picture of a volume's folders and chains, and which inodes it has changed.
#pragma once

#include <unordered_map>

#include "engine/write/sysblock_writer.h"

namespace omfs {

// Never used twice, unlike a block address.
using NodeId = uint64_t;
inline constexpr NodeId kRootId = 1;

struct EditNode {
  NodeId id = 0;
  Entry entry;
  EditNode* parent = nullptr;  // none for the root, and once it is unlinked
  EditNode* next = nullptr;    // in its chain
  std::map<uint32_t, EditNode*> heads;
  std::map<std::string_view, EditNode*> children;  // by the names that they hold
  bool on_disk = false;
  size_t tables_on_disk = 0;  // of its continuations
  unsigned holds = 0;
};

class EditTree {
 public:
  EditTree(Entries entries, uint32_t buckets);

  // Throws a Refusal if it is gone.
  EditNode& at(NodeId id);
  const EditNode& at(NodeId id) const;
  size_t size() const { return nodes_.size(); }
  std::vector<NodeId> unlinked() const;

  EditNode& add(Entry entry);
  void erase(EditNode& node) { nodes_.erase(node.id); }

  // Each of these changes one link beside the node's own, so one sysblock's write decides it.
  void attach(EditNode& folder, EditNode& node);
  void detach(EditNode& node);
  void substitute(EditNode& old, EditNode& node);  // of the same name

  static Links links_of(const EditNode& node);

  void touch(const EditNode& node);
  bool forget_touch(const EditNode& node) { return touched_.erase(node.id) != 0; }
  std::set<NodeId> collect_touched() { return std::exchange(touched_, {}); }

 private:
  void set_link_to(const EditNode& node, EditNode* target);

  uint32_t buckets_;
  std::unordered_map<NodeId, EditNode> nodes_;
  NodeId last_id_ = 0;
  std::set<NodeId> touched_;
};

}  // namespace omfs
