#include "engine/check/check.h"

#include <fmt/core.h>

#include <unordered_set>

#include "engine/base/names.h"
#include "engine/base/text.h"
#include "engine/format/chain_order.h"
#include "engine/format/inode.h"
#include "engine/format/name_hash.h"

namespace omfs {
namespace {

void find(Catalog& catalog, Fault fault, uint32_t index, std::string text) {
  catalog.findings.push_back({fault, catalog.entries[index].block, index, std::move(text)});
}

void check_chain(Catalog& catalog, std::span<const uint32_t> chain) {
  std::vector<std::string_view> names;
  names.reserve(chain.size());
  for (const uint32_t index : chain) names.emplace_back(catalog.entries[index].name);
  const std::vector<size_t> found = positions_found(names);
  for (size_t position = 0; position < chain.size(); ++position) {
    if (names[found[position]] == names[position] || names[position].empty()) continue;
    find(catalog, Fault::hidden_name, chain[position],
         fmt::format("Linux opens '{}' instead, which is ahead of it in the same bucket",
                     names[found[position]]));
  }
}

void check_folder(Catalog& catalog, std::span<const uint32_t> members, uint32_t buckets) {
  std::unordered_set<std::string_view> names;
  std::map<uint32_t, std::vector<uint32_t>> chains;
  for (const uint32_t index : members) {
    const Entry& entry = catalog.entries[index];
    if (!entry.linked) continue;
    if (!is_path_step(entry.name))
      find(catalog, Fault::bad_name, index, "its name cannot be part of a path");
    if (!names.insert(entry.name).second)
      find(catalog, Fault::duplicate_name, index, "another entry of the folder has the same name");
    if (!belongs_in_bucket(entry.name, entry.bucket, buckets)) {
      find(catalog, Fault::wrong_bucket, index,
           fmt::format("it is in bucket {}, but is looked for in bucket {}", entry.bucket,
                       bucket_of(entry.name, buckets)));
    }
    chains[entry.bucket].push_back(index);
  }
  for (const auto& chain : chains) check_chain(catalog, chain.second);
}

void report_blocks(Catalog& catalog, Fault fault, const RangeSet& blocks, std::string_view state) {
  constexpr size_t kMostRanges = 8;
  if (blocks.empty()) return;
  const std::vector<Range> runs = blocks.ranges();
  catalog.findings.push_back(
      {fault, runs.front().start, 0,
       fmt::format("the bitmap has {} {}: {}{}", format_count(blocks.total(), "block"), state,
                   format_ranges(std::span(runs).first(std::min(runs.size(), kMostRanges))),
                   runs.size() > kMostRanges ? " and more" : "")});
}

void check_bitmap(Catalog& catalog, const Volume& volume) {
  if (!volume.geometry.has_bitmap()) return;
  const Bitmap bitmap = read_bitmap(volume);
  if (!bitmap.readable) {
    catalog.read_failed = true;
    catalog.findings.push_back(
        {Fault::unreadable_bitmap, volume.geometry.bitmap, 0, "part of the bitmap cannot be read"});
    return;
  }
  RangeSet unmarked = catalog.claimed;
  unmarked.remove(range_between(volume.device->size() / volume.geometry.block_size, kNone));
  RangeSet leaked = bitmap.marked;
  for (const Range run : bitmap.marked.ranges()) unmarked.remove(run);
  for (const Range run : catalog.claimed.ranges()) leaked.remove(run);
  report_blocks(catalog, Fault::unmarked_blocks, unmarked, "marked free but in use");
  report_blocks(catalog, Fault::leaked_blocks, leaked, "marked in use by nothing");
}

void check_for_gaps(Catalog& catalog, const Volume& volume) {
  const RangeSet gaps = volume.device->gaps();
  for (uint32_t index = 0; index < catalog.entries.size() && !gaps.empty(); ++index) {
    const Entry& entry = catalog.entries[index];
    std::vector<Range> missing;
    uint64_t position = 0;
    for (const Range run : entry.extents) {
      const Range bytes{volume.geometry.offset_of(run.start),
                        std::min(volume.geometry.offset_of(run.length), entry.size - position)};
      for (const Range gap : gaps.present_in(run.start == kNone ? Range{} : bytes))
        missing.push_back({position + gap.start - bytes.start, gap.length});
      position += bytes.length;
    }
    if (!missing.empty())
      find(catalog, Fault::unrescued, index,
           fmt::format("bytes {} are unreadable", format_ranges(missing)));
  }
}

}  // namespace

Catalog check_volume(const Volume& volume, Search search, Reporter& reporter) {
  Catalog catalog = read_catalog(volume, {.search = search, .compare_mirrors = true}, reporter);
  for (const auto& folder : members_by_folder(catalog.entries))
    check_folder(catalog, folder.second, bucket_count(volume.geometry.sysblock_size));
  check_bitmap(catalog, volume);
  check_for_gaps(catalog, volume);
  return catalog;
}

}  // namespace omfs
