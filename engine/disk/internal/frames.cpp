#include "engine/disk/internal/frames.h"

#include <set>
#include <unordered_map>

#include "engine/format/superblock.h"

namespace omfs {
namespace {

using Key = std::tuple<ByteOrder, uint32_t, int64_t>;  // and block size, and start

// The volume in which this would be the given copy.
Key key_of(const Seen& seen, uint32_t block_size, uint32_t copy) {
  return {seen.order, block_size,
          static_cast<int64_t>(seen.offset) - (int64_t{seen.address} + copy) * block_size};
}

// Copies of one sysblock, a block apart.
struct Group {
  std::vector<uint32_t> copies;
  uint32_t block_size = 0;  // unknown for a single one
};

// Every volume has a root block of the same address, so for that, only the size it states will do.
bool may_be_mirror(const Seen& seen, uint64_t block_size) {
  return is_block_size(block_size) &&
         (seen.type != SysblockType::root || block_size == seen.identity * kSectorSize);
}

std::vector<Group> group_copies(const std::vector<Seen>& sysblocks) {
  std::vector<Group> groups;
  std::unordered_map<uint64_t, size_t> latest;
  for (uint32_t index = 0; index < sysblocks.size(); ++index) {
    const Seen& seen = sysblocks[index];
    const uint64_t name = uint64_t{seen.address} << 32 | uint64_t{seen.identity} << 16 |
                          static_cast<unsigned>(seen.type) << 8 | static_cast<unsigned>(seen.order);
    const auto [earlier, is_new] = latest.try_emplace(name, groups.size());
    if (!is_new) {
      Group& group = groups[earlier->second];
      const uint64_t distance = seen.offset - sysblocks[group.copies.back()].offset;
      if (may_be_mirror(seen, distance) && seen.size <= distance &&
          group.copies.size() < kMostMirrors &&
          (group.block_size == 0 || group.block_size == distance)) {
        group.block_size = static_cast<uint32_t>(distance);
        group.copies.push_back(index);
        continue;
      }
      earlier->second = groups.size();
    }
    groups.push_back({{index}});
  }
  return groups;
}

void add_file_runs(const Evidence& evidence, Frame& frame) {
  std::unordered_map<uint64_t, uint32_t> continuations;
  for (const uint32_t index : frame.sysblocks) {
    const Seen& seen = evidence.sysblocks[index];
    if (seen.type == SysblockType::continuation && seen.table != Seen::kNoTable)
      continuations.emplace(seen.address, seen.table);
  }
  std::pair<uint32_t, uint32_t> previous;
  for (const uint32_t index : frame.sysblocks) {
    const Seen& seen = evidence.sysblocks[index];
    const std::pair copy(seen.address, seen.table);
    if (seen.type != SysblockType::inode || seen.table == Seen::kNoTable ||
        std::exchange(previous, copy) == copy)
      continue;
    const uint64_t size = evidence.tables[seen.table].file_size;
    uint64_t position = 0;
    for (const SeenTable* table = &evidence.tables[seen.table]; table != nullptr;) {
      for (const Range run : table->extents) {
        const Range blocks{frame.offset() + run.start * frame.block_size,
                           run.length * frame.block_size};
        const uint64_t used = std::min(blocks.length, size - position);
        frame.runs.push_back({blocks, used, position, size, index});
        position += used;
      }
      const auto next = continuations.extract(table->next);
      table = next ? &evidence.tables[next.mapped()] : nullptr;
    }
  }
}

void complete(const Evidence& evidence, Frame& frame) {
  std::sort(frame.sysblocks.begin(), frame.sysblocks.end());
  for (const uint32_t index : frame.sysblocks) {
    const Seen& seen = evidence.sysblocks[index];
    const auto copy = static_cast<uint32_t>(
        (std::get<2>(key_of(seen, frame.block_size, 0)) - frame.start) / frame.block_size);
    frame.mirrors = std::max(frame.mirrors, copy + 1);
    frame.reach = std::max(frame.reach, uint64_t{seen.address} + copy + 1);
    uint64_t& most = seen.type == SysblockType::root ? frame.stated_blocks : frame.reach;
    most = std::max<uint64_t>(most, seen.reach);
  }
  if (frame.start >= 0) add_file_runs(evidence, frame);
}

class Election {
 public:
  Election(const Evidence& evidence, std::span<const uint64_t> expected)
      : evidence_(evidence), expected_(expected.begin(), expected.end()) {}

  Frames run() {
    const std::vector<Group> groups = group_copies(evidence_.sysblocks);
    for (const SeenSuperblock& superblock : evidence_.superblocks) nominate(superblock);
    for (const Group& group : groups) {
      if (group.block_size == 0) continue;
      Candidate& candidate = nominate(key_of(first_of(group), group.block_size, 0));
      candidate.votes += 2;
      candidate.frame.mirrors =
          std::max(candidate.frame.mirrors, static_cast<uint32_t>(group.copies.size()));
      // As good as the superblock that a repair would put there.
      if (candidate.frame.start >= 0) expected_.insert(candidate.frame.offset());
    }
    std::vector<uint32_t> singles;
    for (const Group& group : groups) {
      if (!assign(group)) singles.push_back(group.copies[0]);
    }
    Frames result;
    result.loose = assign_singles(singles);
    for (auto& [key, candidate] : candidates_) {
      if (candidate.frame.sysblocks.empty()) continue;
      complete(evidence_, candidate.frame);
      result.frames.push_back(std::move(candidate.frame));
    }
    return result;
  }

 private:
  struct Candidate {
    Frame frame;
    uint64_t votes = 0;
  };

  const Seen& first_of(const Group& group) const { return evidence_.sysblocks[group.copies[0]]; }

  Candidate& nominate(const Key& key) {
    const auto [order, block_size, start] = key;
    block_sizes_.insert(block_size);
    return candidates_.try_emplace(key, Candidate{{order, block_size, start}}).first->second;
  }

  void nominate(const SeenSuperblock& superblock) {
    const Geometry& geometry = superblock.geometry;
    Candidate& candidate = nominate({superblock.order, geometry.block_size, superblock.offset});
    candidate.votes += 3;
    candidate.frame.has_superblock = true;
    candidate.frame.mirrors = geometry.mirrors;
    candidate.frame.stated_blocks = geometry.blocks;
    expected_.insert(superblock.offset);
  }

  // To the strongest candidate that has a place for every copy.
  bool assign(const Group& group) {
    Candidate* best = nullptr;
    for (const uint32_t block_size : block_sizes_) {
      if (group.block_size != 0 && group.block_size != block_size) continue;
      for (uint32_t copy = 0; copy < kMostMirrors; ++copy) {
        const auto found = candidates_.find(key_of(first_of(group), block_size, copy));
        if (found == candidates_.end()) continue;
        Candidate& candidate = found->second;
        if ((copy == 0 || copy + group.copies.size() <= candidate.frame.mirrors) &&
            (best == nullptr || candidate.votes > best->votes))
          best = &candidate;
      }
    }
    if (best == nullptr) return false;
    std::vector<uint32_t>& members = best->frame.sysblocks;
    members.insert(members.end(), group.copies.begin(), group.copies.end());
    return true;
  }

  bool is_expected(const Key& key) const {
    return std::get<2>(key) >= 0 && expected_.contains(static_cast<uint64_t>(std::get<2>(key)));
  }

  // A single copy votes for every block size. Two have to agree, unless the start is expected.
  std::vector<uint32_t> assign_singles(const std::vector<uint32_t>& singles) {
    std::map<Key, std::vector<uint32_t>> voters;
    for (const uint32_t index : singles) {
      const Seen& seen = evidence_.sysblocks[index];
      for (uint32_t size = kSmallestBlock; size <= kLargestBlock; size *= 2) {
        const Key key = key_of(seen, size, is_expected(key_of(seen, size, 1)) ? 1 : 0);
        if (seen.size <= size && std::get<2>(key) >= 0) voters[key].push_back(index);
      }
    }
    std::multimap<size_t, Key, std::greater<>> ranking;
    for (const auto& [key, members] : voters)
      ranking.emplace(members.size() + (is_expected(key) ? 1 : 0), key);
    std::set<uint32_t> loose(singles.begin(), singles.end());
    for (const auto& [votes, key] : ranking) {
      std::vector<uint32_t>& members = voters[key];
      std::erase_if(members, [&](uint32_t index) { return !loose.contains(index); });
      if (members.size() < (is_expected(key) ? 1 : 2)) continue;
      Frame& frame = nominate(key).frame;
      frame.start_in_doubt = !is_expected(key);
      frame.sysblocks.insert(frame.sysblocks.end(), members.begin(), members.end());
      for (const uint32_t index : members) loose.erase(index);
    }
    return {loose.begin(), loose.end()};
  }

  const Evidence& evidence_;
  std::set<uint64_t> expected_;
  std::set<uint32_t> block_sizes_;
  std::map<Key, Candidate> candidates_;
};

}  // namespace

Frames find_frames(const Evidence& evidence, std::span<const uint64_t> expected) {
  return Election(evidence, expected).run();
}

const Frame* strongest_at(std::span<const Frame> frames, uint64_t start) {
  const auto strength = [](const Frame& frame) {
    return std::tuple(frame.has_superblock, frame.stated_blocks != 0, frame.sysblocks.size());
  };
  const Frame* best = nullptr;
  for (const Frame& frame : frames) {
    if (frame.offset() == start && (best == nullptr || strength(frame) > strength(*best)))
      best = &frame;
  }
  return best;
}

Frame frame_of(const Evidence& evidence, const Geometry& geometry) {
  Frame frame{.block_size = geometry.block_size, .stated_blocks = geometry.blocks};
  for (uint32_t index = 0; index < evidence.sysblocks.size(); ++index) {
    const Seen& seen = evidence.sysblocks[index];
    if (seen.order == frame.order && seen.offset % geometry.block_size == 0 &&
        seen.offset / geometry.block_size - seen.address < geometry.mirrors)
      frame.sysblocks.push_back(index);
  }
  complete(evidence, frame);
  return frame;
}

}  // namespace omfs
