#include "translator/export/ledger.h"

namespace omfs {
namespace {

// The steps come last first.
std::string joined(std::span<const std::string_view> steps) {
  std::string path;
  for (auto step = steps.rbegin(); step != steps.rend(); ++step)
    path.append(step == steps.rbegin() ? "" : "/").append(*step);
  return path;
}

}  // namespace

void Ledger::list(ListingPtr listing) {
  listing_ = std::move(listing);
  arrived_.resize(listing_->size());
  if (wants_digests_) digests_.resize(listing_->size());
}

void Ledger::note_unreadable(uint32_t item, std::vector<Range> ranges) {
  RangeSet all;
  for (const Range range : unreadable_[item]) ranges.push_back(range);
  for (const Range range : ranges) all.add(range);
  unreadable_[item] = all.ranges();
}

const std::string& Ledger::name(uint32_t item) const {
  const auto substitute = names_.find(item);
  return substitute == names_.end() ? listing_->node(item).name : substitute->second;
}

std::string Ledger::path(uint32_t item) const {
  std::vector<std::string_view> steps;
  for (; item != 0; item = listing_->parent(item)) steps.emplace_back(name(item));
  return joined(steps);
}

std::string Ledger::former_path(uint32_t item) const {
  std::vector<std::string_view> steps;
  while (item != 0) {
    const Node& node = listing_->node(item);
    steps.emplace_back(node.former_path ? *node.former_path : node.name);
    item = node.former_path ? 0 : listing_->parent(item);
  }
  return joined(steps);
}

std::span<const Range> Ledger::unreadable(uint32_t item) const {
  const auto ranges = unreadable_.find(item);
  return ranges == unreadable_.end() ? std::span<const Range>() : ranges->second;
}

Totals Ledger::totals() const {
  Totals totals;
  for (uint32_t item = 1; item < arrived_.size(); ++item) {
    const Node& node = listing_->node(item);
    if (arrived_[item]) totals.count(node.is_folder, node.content.size());
  }
  return totals;
}

}  // namespace omfs
