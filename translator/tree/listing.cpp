#include "translator/tree/listing.h"

#include <fmt/core.h>

#include "engine/base/text.h"

namespace omfs {

namespace {

size_t count_nodes(const Node& node) {
  size_t count = 1;
  for (const NodePtr& child : node.children) count += count_nodes(*child);
  return count;
}

}  // namespace

std::string describe(const Totals& totals) {
  return fmt::format("{} and {}, {}", format_count(totals.files, "file"),
                     format_count(totals.folders, "folder"), format_size(totals.bytes));
}

Listing::Listing(NodePtr root) : root_(std::move(root)) {
  items_.reserve(count_nodes(*root_));
  members_.reserve(items_.capacity());
  add(*root_, 0);
}

void Listing::add(const Node& node, uint32_t parent) {
  const uint32_t index = size();
  size_t member = members_.size();
  items_.push_back({&node, parent, static_cast<uint32_t>(member)});
  members_.resize(member + node.children.size());
  if (index != 0) totals_.count(node.is_folder, node.content.size());
  for (const NodePtr& child : node.children) {
    members_[member++] = size();
    add(*child, index);
  }
}

std::span<const uint32_t> Listing::members(uint32_t folder) const {
  return std::span(members_).subspan(items_[folder].first_member, node(folder).children.size());
}

std::string Listing::path(uint32_t index) const {
  prefetch_after(index);  // paths are mostly asked for in order
  size_t length = 0;
  for (uint32_t step = index; step != 0; step = parent(step)) length += node(step).name.size() + 1;
  std::string text(length == 0 ? 0 : length - 1, '/');
  for (uint32_t step = index; step != 0; step = parent(step)) {
    const std::string& name = node(step).name;
    length -= name.size() + 1;
    name.copy(text.data() + length, name.size());
  }
  return text;
}

void report_notes(const Listing& listing, uint32_t index, MissingBytes missing,
                  Reporter& reporter) {
  const Node& node = listing.node(index);
  for (const Note& note : node.notes)
    reporter.report(note.severity, fmt::format("/{}: {}", listing.path(index), note.text));
  const std::vector<Range> ranges =
      missing == MissingBytes::report ? node.content.missing() : std::vector<Range>();
  if (!ranges.empty())
    reporter.report(Severity::loss, fmt::format("/{}: bytes {} are unreadable", listing.path(index),
                                                format_ranges(ranges)));
}

void report_all_notes(const Listing& listing, MissingBytes missing, Reporter& reporter) {
  for (uint32_t index = 0; index < listing.size(); ++index)
    report_notes(listing, index, missing, reporter);
}

}  // namespace omfs
