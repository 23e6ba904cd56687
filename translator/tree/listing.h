// A tree's nodes by number: each folder, and then all that it holds. The root is 0.
#pragma once

#include "translator/tree/node.h"

namespace omfs {

struct Totals {
  uint64_t files = 0;
  uint64_t folders = 0;  // without the root
  uint64_t bytes = 0;

  void count(bool is_folder, uint64_t size) {
    ++(is_folder ? folders : files);
    bytes += size;
  }
};

// "3 files and 1 folder, 1.5 MiB"
std::string describe(const Totals& totals);

class Listing {
 public:
  explicit Listing(NodePtr root);

  const NodePtr& root() const { return root_; }
  uint32_t size() const { return static_cast<uint32_t>(items_.size()); }
  const Node& node(uint32_t index) const { return *items_[index].node; }
  uint32_t parent(uint32_t index) const { return items_[index].parent; }
  std::span<const uint32_t> members(uint32_t folder) const;
  const Totals& totals() const { return totals_; }

  void prefetch_after(uint32_t index) const {
    if (index + kPrefetchSteps < size())
      prefetch(*items_[index + kPrefetchSteps].node, *items_[index + kPrefetchSteps / 2].node);
  }

  // "a/b", and nothing for the root.
  std::string path(uint32_t index) const;

 private:
  struct Item {
    const Node* node;
    uint32_t parent;
    uint32_t first_member;
  };

  void add(const Node& node, uint32_t parent);

  NodePtr root_;
  std::vector<Item> items_;
  std::vector<uint32_t> members_;
  Totals totals_;
};

using ListingPtr = std::shared_ptr<const Listing>;

// What the reports say of bytes that are known to be unreadable.
enum class MissingBytes { report, leave_to_the_copy };

void report_notes(const Listing& listing, uint32_t index, MissingBytes missing, Reporter& reporter);
void report_all_notes(const Listing& listing, MissingBytes missing, Reporter& reporter);

}  // namespace omfs
