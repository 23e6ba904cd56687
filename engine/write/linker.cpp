#include "engine/write/linker.h"

#include "engine/format/chain_order.h"
#include "engine/format/name_hash.h"

namespace omfs {

void link_entries(const Entries& entries, uint32_t buckets,
                  const std::function<void(const Entry&, const Links&)>& visit) {
  std::map<uint32_t, std::vector<uint32_t>> members = members_by_folder(entries);
  std::vector<uint64_t> next(entries.size(), kNone);
  // A folder comes before its members, so their links are known by the time they are visited.
  for (uint32_t index = 0; index < entries.size(); ++index) {
    const Entry& entry = entries[index];
    Links links;
    if (index != 0) links = {entries[entry.parent].block, next[index], {}};
    std::map<uint32_t, std::vector<uint32_t>> chains;
    if (entry.is_folder) {
      for (const uint32_t member : members[index]) {
        const Entry& child = entries[member];
        const bool stays =
            child.bucket < buckets && belongs_in_bucket(child.name, child.bucket, buckets);
        chains[stays ? child.bucket : bucket_of(child.name, buckets)].push_back(member);
      }
    }
    for (const auto& [bucket, chain] : chains) {
      std::vector<std::string_view> names;
      names.reserve(chain.size());
      for (const uint32_t member : chain) names.emplace_back(entries[member].name);
      uint64_t* link = &links.heads[bucket];
      for (const size_t position : safe_order(names)) {
        *link = entries[chain[position]].block;
        link = &next[chain[position]];
      }
    }
    visit(entry, links);
  }
}

}  // namespace omfs
