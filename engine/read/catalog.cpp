#include "engine/read/catalog.h"

#include "engine/read/internal/doubts.h"
#include "engine/read/strays.h"
#include "engine/read/walker.h"

namespace omfs {
namespace {

template <typename Visit>
void visit_runs(const Entry& entry, const Geometry& geometry, const Visit& visit) {
  if (entry.block != kNone) visit(geometry.copies_of(entry.block));
  for (const uint64_t table : entry.continuations) {
    if (table != kNone) visit(geometry.copies_of(table));
  }
  for (const Range run : entry.extents) {
    if (run.start != kNone) visit(run);
  }
}

}  // namespace

bool Catalog::has(Fault fault) const {
  return std::any_of(findings.begin(), findings.end(),
                     [&](const Finding& finding) { return finding.fault == fault; });
}

void Catalog::claim(Range run) {
  for (const Range twice : claimed.present_in(run)) shared.add(twice);
  claimed.add(run);
}

void Catalog::claim(const Entry& entry, const Geometry& geometry) {
  visit_runs(entry, geometry, [&](Range run) { claim(run); });
}

std::vector<Range> runs_of(const Entry& entry, const Geometry& geometry) {
  std::vector<Range> runs;
  runs.reserve(1 + entry.continuations.size() + entry.extents.size());
  visit_runs(entry, geometry, [&](Range run) { runs.push_back(run); });
  return runs;
}

std::map<uint32_t, std::vector<uint32_t>> members_by_folder(const Entries& entries) {
  std::map<uint32_t, std::vector<uint32_t>> members;
  for (uint32_t index = 1; index < entries.size(); ++index)
    members[entries[index].parent].push_back(index);
  return members;
}

std::string path_of(const Entries& entries, uint32_t index) {
  std::vector<std::string_view> names;
  for (; index != 0; index = entries[index].parent) names.emplace_back(entries[index].name);
  std::string path;
  for (auto name = names.rbegin(); name != names.rend(); ++name) path.append("/").append(*name);
  return path.empty() ? "/" : path;
}

uint64_t blocks_in(std::span<const Range> extents) {
  uint64_t blocks = 0;
  for (const Range run : extents) blocks += run.length;
  return blocks;
}

Catalog read_catalog(const Volume& volume, const CatalogOptions& options, Reporter& reporter) {
  Catalog catalog;
  catalog.findings = volume.findings;
  catalog.claim({0, 1});
  catalog.claim(volume.geometry.copies_of(volume.geometry.root_block));
  catalog.claim(volume.geometry.bitmap_blocks());
  EntryLoader loader(volume, catalog, options.compare_mirrors ? Copies::all : Copies::until_good);
  walk_tree(loader, reporter);
  add_strays(loader, options.search, reporter);
  report_shared_blocks(catalog, volume.geometry);
  report_overlays(catalog, volume);
  return catalog;
}

}  // namespace omfs
