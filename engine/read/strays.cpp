// The one rule for live and deleted. An inode that the tree does not reach is:
//
//   deleted    if something live has its blocks, if the bitmap frees it, or if its folder's chain
//              is whole without it;
//   live       if a broken link can have hidden it, and the bitmap marks it, or it is a folder that
//              still lists members (only empty ones are deleted). All that a live inode's links
//              reach is live too;
//   an orphan  if the bitmap marks it, though no link is broken;
//   undecided  in every other case.
//
// Only what is live gets its old place, and an orphan on a volume without damage. All else goes
// under lost+found/, and is placed later, so that it never takes a live name or a live block.
#include "engine/read/strays.h"

#include <fmt/core.h>

#include <unordered_map>

#include "engine/format/name_hash.h"
#include "engine/read/internal/bitmap_witness.h"
#include "engine/read/internal/carver.h"
#include "engine/read/internal/doubts.h"
#include "engine/read/internal/found_inodes.h"
#include "engine/read/internal/resumed_walk.h"
#include "engine/read/lost_and_found.h"

namespace omfs {
namespace {

enum class Standing { deleted, undecided, orphan, live };

class Recovery {
 public:
  Recovery(EntryLoader& loader, Search search, Reporter& reporter)
      : loader_(loader),
        catalog_(loader.catalog()),
        geometry_(loader.volume().geometry),
        search_(search),
        reporter_(reporter),
        bitmap_(loader.volume(), catalog_),
        repair_stopped_(catalog_.has(Fault::unfinished_repair)),
        damaged_(repair_stopped_ || !catalog_.broken_chains.empty()),
        lost_and_found_(loader) {}

  void run() {
    find_inodes();
    revive_behind_broken_links();
    if (search_ != Search::cut_off) place_all(Standing::orphan);
    const RangeSet marks = ownerless_marks();
    const std::vector<Piece> pieces = carve(*traces_, widest_, catalog_.claimed, marks);
    for (const Piece& piece : pieces) {
      (piece.extends_a_file ? extended_ : carved_).add(piece.blocks);
    }
    if (search_ != Search::cut_off) add_pieces(pieces, true);
    place_all(Standing::undecided);
    if (search_ != Search::all) return;
    loader_.widen(widest_);
    place_all(Standing::deleted);
    // Again, for what follows the undecided files.
    add_pieces(carve(*traces_, widest_, catalog_.claimed, marks), false);
    report_deleted(catalog_, geometry_, *traces_, carved_);
    report_sysblocks_in_files(catalog_, geometry_, *traces_);
    report_leftovers(loader_, *traces_);
    report_unknown_data(loader_, *traces_);
  }

 private:
  std::vector<Range> blocks_to_search() const {
    if (search_ == Search::all) return {{0, geometry_.blocks}};
    const bool marks_will_do = !damaged_ || (search_ == Search::cut_off && bitmap_.is_whole());
    std::vector<Range> runs;
    for (const Range run : catalog_.claimed.absent_in({0, geometry_.blocks})) {
      for (const Range part :
           marks_will_do ? bitmap_.marked().present_in(run) : bitmap_.free().absent_in(run))
        runs.push_back(part);
    }
    return runs;
  }

  void find_inodes() {
    Volume volume = loader_.volume();
    traces_ = volume.traces && volume.traces->searched()
                  ? volume.traces
                  : std::make_shared<const Traces>(
                        search_volume(volume.device, geometry_, blocks_to_search(), reporter_));
    // An earlier format of the same shape may have been larger.
    widest_ = volume.geometry.blocks = std::max(
        geometry_.blocks, std::min(traces_->reach, volume.device->size() / geometry_.block_size));
    found_ = read_found_inodes(loader_, volume, *traces_, reporter_);
    for (const auto& [address, inode] : found_) members_[inode.parent].push_back(address);
  }

  bool has_lost_its_blocks(uint64_t address, const FoundInode& inode) const {
    const auto is_gone = [&](Range run) {
      return !geometry_.holds(run) || catalog_.claimed.intersects(run) || carved_.intersects(run);
    };
    const Range copies = geometry_.copies_of(address);
    return is_gone(copies) || extended_.intersects(copies) || bitmap_.frees({address, 1}) ||
           std::any_of(inode.data.begin(), inode.data.end(), is_gone);
  }

  // In a folder's place, that is the folder, or a later inode, which shows that it was deleted.
  bool has_found_inode_in(Range place) const {
    const uint64_t first = place.start - std::min<uint64_t>(place.start, geometry_.mirrors - 1);
    for (auto inode = found_.lower_bound(first);
         inode != found_.end() && inode->first < place.end(); ++inode) {
      if (traces_->sysblocks.intersects(intersection(geometry_.copies_of(inode->first), place)))
        return true;
    }
    return false;
  }

  bool may_be_hidden(const FoundInode& inode) const {
    const auto folder = folders_.find(inode.parent);
    if (folder == folders_.end())
      return damaged_ && !has_found_inode_in(geometry_.copies_of(inode.parent)) &&
             !catalog_.claimed.intersects({inode.parent, 1});
    const auto is_broken = [&](Folding folding) {
      return catalog_.broken_chains.contains(
          {folder->second, bucket_of(inode.name, bucket_count(geometry_.sysblock_size), folding)});
    };
    return is_broken(Folding::latin1) || is_broken(Folding::ascii);
  }

  bool is_full_folder(uint64_t address) const {
    return found_.at(address).lists_members && members_.contains(address);
  }

  Standing standing_of(uint64_t address) const {
    const FoundInode& inode = found_.at(address);
    const bool hidden = may_be_hidden(inode);
    // A live file may share blocks by damage. It is then named, and a repair gives it a copy.
    const auto is_marked = [&](Range run) { return bitmap_.marks(run); };
    if (geometry_.holds_sysblock(address) && is_marked(geometry_.copies_of(address)) &&
        !catalog_.claimed.intersects({address, 1}) &&
        std::all_of(inode.data.begin(), inode.data.end(), is_marked))
      return hidden ? Standing::live : Standing::orphan;
    if (has_lost_its_blocks(address, inode) || is_written_over(inode.data, *traces_))
      return Standing::deleted;
    if (hidden && is_full_folder(address)) return Standing::live;
    return hidden || may_be_dropped(inode) ? Standing::undecided : Standing::deleted;
  }

  // By a chain that a repair left half rewritten. A carved piece that is longer outranks that
  // guess.
  bool may_be_dropped(const FoundInode& inode) const {
    if (!repair_stopped_) return false;
    const bool has_folder = is_found_folder(inode.parent) ? found_.at(inode.parent).lists_members
                                                          : folders_.contains(inode.parent);
    return has_folder && std::none_of(inode.data.begin(), inode.data.end(),
                                      [&](Range run) { return extended_.intersects(run); });
  }

  bool is_found_folder(uint64_t address) const {
    const auto inode = found_.find(address);
    return inode != found_.end() && inode->second.is_folder;
  }

  // Each folder is looked at once, as it joins the catalog; what it gains then joins too.
  void revive_behind_broken_links() {
    while (folders_seen_ < catalog_.entries.size()) {
      const uint32_t index = folders_seen_++;
      const uint64_t block = catalog_.entries[index].block;
      if (!catalog_.entries[index].is_folder || block == kNone) continue;
      folders_.emplace(block, index);
      const auto members = members_.find(block);
      if (members == members_.end() || catalog_.entries[index].deleted) continue;
      for (const uint64_t address : members->second) {
        if (!loader_.has_loaded(address) && standing_of(address) == Standing::live)
          place(address, Standing::live, true);
      }
    }
  }

  // Where two that are undecided want one block, the later file more likely has it.
  void place_all(Standing least) {
    std::vector<std::pair<uint64_t, uint64_t>> order;
    for (const auto& [address, inode] : found_) {
      if (!loader_.has_loaded(address))
        order.emplace_back(least == Standing::undecided ? ~inode.time_ms : 0, address);
    }
    std::sort(order.begin(), order.end());
    for (const auto& [age, address] : order) {
      if (loader_.has_loaded(address) || standing_of(address) < least) continue;
      if (search_ != Search::cut_off || folders_.contains(found_.at(address).parent))
        place_with_ancestors(address, least);
    }
  }

  void place_with_ancestors(uint64_t address, Standing least) {
    std::vector<uint64_t> path;
    while (visited_.insert(address).second && !loader_.has_loaded(address)) {
      path.push_back(address);
      address = found_.at(address).parent;
      if (!is_found_folder(address)) break;
    }
    for (auto step = path.rbegin(); step != path.rend(); ++step) {
      if (loader_.has_loaded(*step)) continue;
      const Standing standing = least == Standing::deleted ? least : standing_of(*step);
      const bool harmless = least == Standing::orphan && search_ == Search::all && !damaged_;
      place(*step, standing, standing == Standing::live || harmless);
      revive_behind_broken_links();
    }
  }

  uint32_t home_for(const FoundInode& inode, bool old_place) {
    const auto parent = folders_.find(inode.parent);
    const uint32_t home = parent == folders_.end() ? lost_and_found_.stand_in_for(inode.parent)
                          : old_place && !lost_and_found_.is_taken(parent->second, inode.name)
                              ? parent->second
                              : lost_and_found_.shadow_of(parent->second);
    return loader_.has_room_below(home, inode.name) ? home : lost_and_found_.top();
  }

  void place(uint64_t address, Standing standing, bool old_place) {
    const FoundInode& inode = found_.at(address);
    Volume volume = loader_.volume();
    volume.geometry.blocks = widest_;
    const Sysblock sysblock = read_sysblock(volume, address, SysblockType::inode, loader_.copies());
    if (!sysblock.usable()) {
      return loader_.find(
          Fault::lost_inode, address, 0,
          fmt::format("block {} held '{}' a moment ago, and no longer reads", address, inode.name));
    }
    const bool in_its_folder = folders_.contains(inode.parent);
    const uint32_t first =
        loader_.load(address, sysblock, home_for(inode, old_place), standing == Standing::deleted);
    catalog_.entries[first].linked = false;
    if (standing == Standing::deleted) return;
    const bool siblings =
        standing == Standing::live &&
        (!in_its_folder || catalog_.entries[first].parent == folders_.at(inode.parent));
    resume_walk(loader_, first, sysblock, siblings, reporter_);
    for (uint32_t index = first; index < catalog_.entries.size(); ++index)
      report_found(index,
                   standing == Standing::live && !in_its_folder ? Standing::orphan : standing);
  }

  void report_found(uint32_t index, Standing standing) {
    const uint64_t block = catalog_.entries[index].block;
    if (standing == Standing::live) {
      loader_.find(Fault::cut_off, block, index,
                   fmt::format("a broken link hid it; a search found it in block {}", block));
    } else if (standing == Standing::orphan) {
      loader_.find(Fault::orphan, block, index,
                   fmt::format("no folder lists it, but it is still in block {}", block));
    } else {
      loader_.find(Fault::undecided, block, index,
                   fmt::format("a search found it in block {}, but nothing is left to show whether "
                               "it was live or deleted",
                               block));
    }
  }

  // When an inode or an extent is lost, the bitmap still shows where its data may lie.
  RangeSet ownerless_marks() const {
    constexpr std::array kLosesData{
        Fault::lost_inode, Fault::lost_continuation, Fault::bad_extent, Fault::extent_table,
        Fault::size,       Fault::checksum,          Fault::loop,       Fault::unfinished_repair};
    if (catalog_.shared.empty() && std::none_of(kLosesData.begin(), kLosesData.end(),
                                                [&](Fault fault) { return catalog_.has(fault); }))
      return {};
    RangeSet marks = bitmap_.marked();
    for (const uint64_t address : catalog_.lost_sysblocks)
      marks.remove(geometry_.copies_of(address));
    // A repair gives each piece an inode before it mends the links that show those sysblocks.
    if (repair_stopped_) {
      for (const Range run : traces_->filed.absent_in({0, geometry_.blocks})) marks.remove(run);
    }
    return marks;
  }

  void add_pieces(std::span<const Piece> pieces, bool held) {
    for (const Piece& piece : pieces) {
      if (piece.held != held || catalog_.claimed.intersects({piece.blocks.start, 1})) continue;
      Entry entry;
      entry.name = fmt::format("{}{}{}", kCarvedPrefix, piece.blocks.start, piece.ending);
      entry.parent = lost_and_found_.top();
      entry.time_ms = catalog_.entries[0].time_ms;
      entry.size = geometry_.offset_of(piece.blocks.length);
      entry.extents = {piece.blocks};
      entry.linked = false;
      if (held) catalog_.claim(piece.blocks);
      loader_.find(held ? Fault::orphan : Fault::carved, piece.blocks.start,
                   loader_.add(std::move(entry)),
                   held ? "is carved from blocks that are in use, and may be the data of a file "
                          "whose inode or extents are lost"
                        : "is carved from blocks that no inode lists, so its name and its end are "
                          "unknown, and it may be only a part");
    }
  }

  EntryLoader& loader_;
  Catalog& catalog_;
  const Geometry& geometry_;
  Search search_;
  Reporter& reporter_;
  BitmapWitness bitmap_;
  bool repair_stopped_;  // then any chain may be half rewritten
  bool damaged_;
  LostAndFound lost_and_found_;
  std::shared_ptr<const Traces> traces_;
  uint64_t widest_ = 0;
  std::map<uint64_t, FoundInode> found_;
  std::unordered_map<uint64_t, std::vector<uint64_t>> members_;  // found ones, by their parent
  std::unordered_map<uint64_t, uint32_t> folders_;               // placed ones, by address
  uint32_t folders_seen_ = 0;
  std::unordered_set<uint64_t> visited_;
  RangeSet carved_;
  RangeSet extended_;  // the pieces that extend a file, which `carved_` leaves out
};

}  // namespace

void add_strays(EntryLoader& loader, Search search, Reporter& reporter) {
  const Catalog& catalog = loader.catalog();
  if (search == Search::none || (search == Search::cut_off && catalog.broken_chains.empty() &&
                                 !catalog.has(Fault::unfinished_repair)))
    return;
  Recovery(loader, search, reporter).run();
}

}  // namespace omfs
