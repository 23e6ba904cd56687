#include "engine/read/walker.h"

#include <fmt/core.h>

#include <queue>

#include "engine/device/internal/stride.h"
#include "engine/format/name_hash.h"
#include "engine/read/internal/resumed_walk.h"
#include "engine/read/lost_and_found.h"

namespace omfs {
namespace {

// The drive goes back at most once for each. It is read in steps, which do not change the result.
constexpr size_t kBatch = 1024;
constexpr uint64_t kMostStepBytes = 2 * kMiB;

struct Link {
  uint64_t address;
  uint64_t from;  // the block that holds the link
  uint32_t folder;
  uint32_t bucket;
  uint64_t folder_block;  // which a folder that recovery made up does not have

  bool operator>(const Link& other) const {
    return std::tie(address, from) > std::tie(other.address, other.from);
  }
};

class Walker {
 public:
  Walker(EntryLoader& loader, Reporter& reporter)
      : loader_(loader),
        volume_(loader.volume()),
        catalog_(loader.catalog()),
        reporter_(reporter) {}

  void run() {
    const uint64_t parked = load_root();
    drain();
    if (parked == volume_.geometry.root_folder) {
      loader_.find(
          Fault::unfinished_repair, parked, 0,
          "a repair was stopped before its end; nothing is lost, and fsck.omfs finishes it");
    } else if (volume_.geometry.holds_sysblock(parked)) {
      adopt_parked(parked);
    }
  }

  void resume(uint32_t index, const Sysblock& sysblock, bool siblings) {
    resumed_ = true;
    const Inode inode = sysblock.inode();
    Entry& entry = catalog_.entries[index];
    entry.bucket = bucket_of(inode.name, bucket_count(volume_.geometry.sysblock_size));
    if (inode.is_folder) follow_heads(index, sysblock);
    if (siblings) follow({inode.next, entry.block, entry.parent, entry.bucket, inode.parent});
    drain();
  }

 private:
  using Queue = std::priority_queue<Link, std::vector<Link>, std::greater<>>;

  // Returns the root's own link, where the editor parks an inode while it renames it, and a
  // repair the root itself while it runs.
  uint64_t load_root() {
    const uint64_t address = volume_.geometry.root_folder;
    const Sysblock root = read_sysblock(volume_, address, SysblockType::inode, loader_.copies());
    if (root.usable() && root.inode().is_folder) {
      follow_heads(loader_.load(address, root, 0), root);
      if (root.inode().parent != kNone)
        loader_.find(Fault::wrong_parent, address, 0, "the root folder names a parent");
      return root.inode().next;
    }
    Entry entry;
    entry.block = address;
    entry.is_folder = true;
    loader_.add(entry);
    catalog_.claim(entry, volume_.geometry);
    catalog_.read_failed |= root.read_failed;
    for (uint32_t bucket = 0; bucket < bucket_count(volume_.geometry.sysblock_size); ++bucket)
      catalog_.broken_chains.emplace(0, bucket);
    loader_.find(Fault::lost_inode, address, 0,
                 fmt::format("no copy of the root folder, block {}, is usable", address));
    return kNone;
  }

  void drain() {
    while (!ahead_.empty() || !behind_.empty() || !doubted_.empty()) {
      if (ahead_.empty()) std::swap(ahead_, behind_);
      if (!ahead_.empty()) {
        read_batch();
        continue;
      }
      // Its own parent had the first claim, and made none.
      const Link link = doubted_.back();
      doubted_.pop_back();
      arrive(link, read_sysblock(volume_, link.address, SysblockType::inode, loader_.copies()),
             true);
    }
  }

  void read_batch() {
    std::vector<Link> links;
    for (; !ahead_.empty() && links.size() < kBatch; ahead_.pop()) links.push_back(ahead_.top());
    position_ = links.front().address;
    const size_t most = std::max<size_t>(kMostStepBytes / volume_.geometry.sysblock_size, 1);
    for (std::span<const Link> rest = links; !rest.empty();) {
      const size_t step = std::min({stride_.next(), most, rest.size()});
      read_step(rest.first(step));
      rest = rest.subspan(step);
    }
  }

  void read_step(std::span<const Link> links) {
    reporter_.progress("reading folders", catalog_.entries.size() * volume_.geometry.sysblock_size,
                       0);
    std::vector<uint64_t> addresses;
    addresses.reserve(links.size());
    for (const Link& link : links) addresses.push_back(link.address);
    inodes_.resize(std::max(inodes_.size(), links.size()));
    read_inodes(volume_, addresses, loader_.copies(), inodes_);
    for (size_t i = 0; i < links.size(); ++i) arrive(links[i], inodes_[i], false);
  }

  void follow(const Link& link) {
    if (link.address == kNone) return;
    if (!volume_.geometry.holds_sysblock(link.address)) {
      return break_chain(
          link, Fault::bad_link, link.from,
          fmt::format("block {} links to block {}, outside the volume", link.from, link.address));
    }
    (link.address >= position_ ? ahead_ : behind_).push(link);
  }

  void follow_heads(uint32_t folder, const Sysblock& sysblock) {
    const uint64_t block = catalog_.entries[folder].block;
    for (uint32_t bucket = 0; bucket < bucket_count(sysblock.bytes.size()); ++bucket)
      follow({bucket_head(sysblock.bytes, bucket), block, folder, bucket, block});
  }

  void break_chain(const Link& link, Fault fault, uint64_t block, std::string text) {
    catalog_.broken_chains.emplace(link.folder, link.bucket);
    // A folder full of the same nonsense is said once.
    if (reported_.emplace(link.folder, block).second)
      loader_.find(fault, block, link.folder, std::move(text));
  }

  void arrive(const Link& link, const Sysblock& sysblock, bool forced) {
    // A resumed walk meets what was placed before it, and what is known to be lost.
    if (resumed_ &&
        (loader_.has_loaded(link.address) || catalog_.lost_sysblocks.contains(link.address) ||
         (sysblock.usable() && (sysblock.inode().parent != link.folder_block ||
                                !loader_.has_room_below(link.folder, sysblock.inode().name))))) {
      catalog_.broken_chains.emplace(link.folder, link.bucket);
      return;
    }
    if (loader_.has_loaded(link.address)) {
      return break_chain(
          link, Fault::loop, link.from,
          fmt::format(
              "block {} links to block {}, which was reached before: a loop or a cross-link",
              link.from, link.address));
    }
    if (!sysblock.usable()) {
      catalog_.lost_sysblocks.insert(link.address);
      catalog_.read_failed |= sysblock.read_failed;
      return break_chain(
          link, Fault::lost_inode, link.address,
          fmt::format("an entry of this folder is lost: every copy of block {} is {}", link.address,
                      sysblock.soundness == Soundness::unreadable ? "unreadable" : "damaged"));
    }
    const Inode inode = sysblock.inode();
    const uint64_t folder_block = link.folder_block;
    if (inode.parent != folder_block && !forced) return doubted_.push_back(link);
    const uint32_t index = loader_.load(link.address, sysblock, link.folder);
    catalog_.entries[index].bucket = link.bucket;
    catalog_.entries[index].linked = !resumed_;
    if (inode.parent != folder_block) {
      loader_.find(Fault::wrong_parent, link.address, index,
                   fmt::format("block {} names block {} as its folder, but is listed in block {}",
                               link.address, inode.parent, folder_block));
    }
    if (inode.is_folder) follow_heads(index, sysblock);
    follow({inode.next, link.address, link.folder, link.bucket, folder_block});
  }

  void adopt_parked(uint64_t address) {
    const Sysblock sysblock =
        read_sysblock(volume_, address, SysblockType::inode, loader_.copies());
    if (!sysblock.usable()) return;
    const Inode inode = sysblock.inode();
    uint32_t index = 0;
    if (!loader_.has_loaded(address)) {
      const auto folder = std::find_if(
          catalog_.entries.begin(), catalog_.entries.end(),
          [&](const Entry& entry) { return entry.is_folder && entry.block == inode.parent; });
      const auto home = static_cast<uint32_t>(folder - catalog_.entries.begin());
      LostAndFound lost_and_found(loader_);
      const bool has_place = folder != catalog_.entries.end() &&
                             !lost_and_found.is_taken(home, std::string(inode.name));
      index = loader_.load(address, sysblock, has_place ? home : lost_and_found.top());
      catalog_.entries[index].linked = false;
      if (inode.is_folder) follow_heads(index, sysblock);
      drain();
    }
    loader_.find(Fault::unfinished_rename, address, index,
                 fmt::format("a rename of block {} was interrupted; nothing is lost", address));
  }

  EntryLoader& loader_;
  const Volume& volume_;
  Catalog& catalog_;
  Reporter& reporter_;
  bool resumed_ = false;
  uint64_t position_ = 0;
  Stride stride_;
  std::vector<Sysblock> inodes_;  // of the last step, kept for their memory
  Queue ahead_;
  Queue behind_;               // for the next sweep
  std::vector<Link> doubted_;  // to inodes that name another parent
  std::set<std::pair<uint32_t, uint64_t>> reported_;
};

}  // namespace

void walk_tree(EntryLoader& loader, Reporter& reporter) { Walker(loader, reporter).run(); }

void resume_walk(EntryLoader& loader, uint32_t index, const Sysblock& inode, bool siblings,
                 Reporter& reporter) {
  Walker(loader, reporter).resume(index, inode, siblings);
}

}  // namespace omfs
