#include "engine/read/strays.h"

#include <fmt/core.h>

#include <unordered_map>

#include "engine/format/name_hash.h"
#include "engine/read/lost_and_found.h"
#include "engine/read/stray_scan.h"

namespace omfs {
namespace {

// In rising order of its claim to a place in the tree.
enum class Standing {
  deleted,
  implied,  // a deleted folder that is the way to something held
  held,     // its blocks are still its own
  cut_off,  // held, and behind a broken link
};

class Recovery {
 public:
  Recovery(EntryLoader& loader, Search search)
      : loader_(loader),
        catalog_(loader.catalog()),
        geometry_(loader.volume().geometry),
        search_(search),
        bitmap_(read_bitmap(loader.volume())),
        lost_and_found_(loader) {
    const std::vector<Range> claimed = catalog_.claimed.ranges();
    const uint64_t present = loader.volume().device->size() / geometry_.block_size;
    bitmap_trusted_ = geometry_.has_bitmap() && bitmap_.readable &&
                      std::all_of(claimed.begin(), claimed.end(), [&](Range run) {
                        return bitmap_.marked.covers(intersection(run, {0, present}));
                      });
    for (uint32_t index = 0; index < catalog_.entries.size(); ++index) {
      if (catalog_.entries[index].is_folder) folders_.emplace(catalog_.entries[index].block, index);
    }
  }

  void run(Reporter& reporter) {
    strays_ = scan_for_strays(loader_, blocks_to_search(), reporter);
    settle_standings();
    // What is held comes first, so that it gets the names and the blocks.
    const Standing least = search_ == Search::cut_off ? Standing::cut_off : Standing::held;
    for (const auto& stray : strays_) {
      if (standings_[stray.first] >= least) place_with_ancestors(stray.first);
    }
    if (search_ != Search::cut_off) add_ownerless_data();
    if (search_ != Search::all) return;
    for (const auto& stray : strays_) place_with_ancestors(stray.first);
    flag_deleted_that_overlap();
  }

 private:
  std::vector<Range> marked_but_unclaimed() const {
    RangeSet rest = bitmap_.marked;
    for (const Range run : catalog_.claimed.ranges()) rest.remove(run);
    return rest.ranges();
  }

  std::vector<Range> blocks_to_search() const {
    if (search_ == Search::all) return {{0, geometry_.blocks}};
    if (bitmap_trusted_ || catalog_.broken_chains.empty()) return marked_but_unclaimed();
    return catalog_.claimed.absent_in({0, geometry_.blocks});
  }

  bool may_be_held(uint64_t address) const {
    return !catalog_.claimed.intersects({address, 1}) &&
           (!bitmap_trusted_ || bitmap_.marked.covers({address, 1}));
  }

  Standing own_standing(uint64_t address, const Stray& stray) const {
    if (!may_be_held(address)) return Standing::deleted;
    const auto folder = folders_.find(stray.parent);
    if (folder != folders_.end()) {
      for (const Folding folding : {Folding::latin1, Folding::ascii}) {
        const uint32_t bucket =
            bucket_of(stray.name, bucket_count(geometry_.sysblock_size), folding);
        if (catalog_.broken_chains.contains({folder->second, bucket})) return Standing::cut_off;
      }
    }
    const bool parent_lost = folder == folders_.end() && !strays_.contains(stray.parent) &&
                             !catalog_.broken_chains.empty();
    return parent_lost || bitmap_.marked.covers({address, 1}) ? Standing::held : Standing::deleted;
  }

  // A held folder passes its standing down; then anything held vouches for the folders above it.
  void settle_standings() {
    std::unordered_multimap<uint64_t, uint64_t> children;
    std::vector<uint64_t> pending;
    for (const auto& [address, stray] : strays_) {
      standings_[address] = own_standing(address, stray);
      children.emplace(stray.parent, address);
      if (stray.is_folder && standings_[address] >= Standing::held) pending.push_back(address);
    }
    while (!pending.empty()) {
      const uint64_t folder = pending.back();
      pending.pop_back();
      const auto [first, last] = children.equal_range(folder);
      for (auto child = first; child != last; ++child) {
        if (!may_be_held(child->second) || standings_[child->second] >= standings_[folder])
          continue;
        standings_[child->second] = standings_[folder];
        if (strays_.at(child->second).is_folder) pending.push_back(child->second);
      }
    }
    for (const auto& [address, stray] : strays_) {
      if (standings_[address] < Standing::held) continue;
      for (uint64_t above = stray.parent;
           is_stray_folder(above) && standings_[above] == Standing::deleted;
           above = strays_.at(above).parent) {
        standings_[above] = Standing::implied;
      }
    }
  }

  bool is_stray_folder(uint64_t address) const {
    const auto stray = strays_.find(address);
    return stray != strays_.end() && stray->second.is_folder;
  }

  void place_with_ancestors(uint64_t address) {
    std::vector<uint64_t> path;
    while (visited_.insert(address).second) {
      path.push_back(address);
      address = strays_.at(address).parent;
      if (!is_stray_folder(address)) break;
    }
    for (auto step = path.rbegin(); step != path.rend(); ++step) place(*step);
  }

  uint32_t home_for(const Stray& stray, Standing standing) {
    const auto parent = folders_.find(stray.parent);
    if (parent == folders_.end()) return lost_and_found_.stand_in_for(stray.parent);
    // A repair shows only what a broken link hid in its old place; the rest was meant to go.
    const Standing needed = search_ == Search::held ? Standing::cut_off : Standing::implied;
    if (standing >= needed && !lost_and_found_.is_taken(parent->second, stray.name))
      return parent->second;
    return lost_and_found_.shadow_of(parent->second);
  }

  void place(uint64_t address) {
    const Stray& stray = strays_.at(address);
    const Standing standing = standings_[address];
    const Sysblock sysblock =
        read_sysblock(loader_.volume(), address, SysblockType::inode, loader_.copies());
    if (!sysblock.usable()) {
      return loader_.find(
          Fault::lost_inode, address, 0,
          fmt::format("block {} held '{}' a moment ago, and no longer reads", address, stray.name));
    }
    uint32_t home = home_for(stray, standing);
    if (!loader_.has_room_below(home, sysblock.inode().name)) home = lost_and_found_.top();
    const bool deleted = standing < Standing::held;
    const uint32_t index = loader_.load(address, sysblock, home, deleted);
    Entry& entry = catalog_.entries[index];
    entry.linked = false;
    if (entry.is_folder) folders_.emplace(address, index);
    if (standing == Standing::cut_off) {
      loader_.find(Fault::cut_off, address, index,
                   fmt::format("a broken link hid it; a search found it in block {}", address));
    } else if (standing == Standing::held) {
      loader_.find(Fault::orphan, address, index,
                   fmt::format("no folder lists it, but it is still in block {}", address));
    } else if (!entry.is_folder) {
      report_deleted(index);
    }
  }

  // The runs that hold the file's bytes, without the slack.
  std::vector<Range> data_runs(const Entry& entry) const {
    std::vector<Range> runs;
    uint64_t left = geometry_.blocks_for(entry.size);
    for (const Range run : entry.extents) {
      const uint64_t length = std::min(run.length, left);
      if (run.start != kNone && length != 0) runs.push_back({run.start, length});
      left -= length;
    }
    return runs;
  }

  void report_deleted(uint32_t index) {
    const Entry& entry = catalog_.entries[index];
    const std::vector<Range> runs = data_runs(entry);
    if (std::any_of(runs.begin(), runs.end(),
                    [&](Range run) { return catalog_.claimed.intersects(run); })) {
      loader_.find(Fault::overwritten, entry.block, index,
                   "was deleted, and some of its blocks now belong to another file, so those bytes "
                   "are not its own");
    } else {
      loader_.find(Fault::deleted, entry.block, index,
                   fmt::format("was deleted; a search found it in block {}", entry.block));
    }
  }

  // Blocks that two deleted entries name were overwritten for at least one of them.
  void flag_deleted_that_overlap() {
    Catalog dead;
    for (const Entry& entry : catalog_.entries) {
      if (!entry.deleted) continue;
      dead.claim({entry.block, 1});
      for (const Range run : data_runs(entry)) dead.claim(run);
    }
    for (Finding& finding : catalog_.findings) {
      if (finding.fault != Fault::deleted) continue;
      const std::vector<Range> runs = data_runs(catalog_.entries[finding.entry]);
      if (std::none_of(runs.begin(), runs.end(),
                       [&](Range run) { return dead.shared.intersects(run); }))
        continue;
      finding.fault = Fault::overwritten;
      finding.text =
          "was deleted, and another deleted file used some of its blocks, so those bytes may not "
          "be its own";
    }
  }

  // When an inode or an extent is lost, the bitmap still shows where its data may lie.
  void add_ownerless_data() {
    const bool data_lost =
        std::any_of(catalog_.findings.begin(), catalog_.findings.end(), [](const Finding& finding) {
          return finding.fault == Fault::lost_inode || finding.fault == Fault::lost_continuation ||
                 finding.fault == Fault::bad_extent || finding.fault == Fault::extent_table ||
                 finding.fault == Fault::size || finding.fault == Fault::checksum ||
                 finding.fault == Fault::shared_blocks || finding.fault == Fault::loop;
        });
    if (!data_lost && catalog_.shared.empty()) return;
    for (const uint64_t address : catalog_.lost_sysblocks)
      bitmap_.marked.remove(geometry_.copies_of(address));
    for (const Range run : marked_but_unclaimed()) {
      Entry entry;
      entry.name = fmt::format("blocks-{}", run.start);
      entry.parent = lost_and_found_.top();
      entry.time_ms = catalog_.entries[0].time_ms;
      entry.size = geometry_.offset_of(run.length);
      entry.extents = {run};
      entry.linked = false;
      catalog_.claim(run);
      loader_.find(
          Fault::orphan, run.start, loader_.add(std::move(entry)),
          "these blocks are in use, and may be the data of a file whose inode or extents are lost");
    }
  }

  EntryLoader& loader_;
  Catalog& catalog_;
  const Geometry& geometry_;
  Search search_;
  Bitmap bitmap_;
  bool bitmap_trusted_ = false;  // it marks all that the tree uses, so what it leaves out is free
  LostAndFound lost_and_found_;
  std::map<uint64_t, Stray> strays_;
  std::unordered_map<uint64_t, Standing> standings_;
  std::unordered_map<uint64_t, uint32_t> folders_;  // the placed ones, by address
  std::unordered_set<uint64_t> visited_;
};

}  // namespace

void add_strays(EntryLoader& loader, Search search, Reporter& reporter) {
  if (search == Search::none ||
      (search == Search::cut_off && loader.catalog().broken_chains.empty()))
    return;
  Recovery(loader, search).run(reporter);
}

}  // namespace omfs
