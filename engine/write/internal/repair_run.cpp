#include "engine/write/internal/repair_run.h"

#include "engine/base/error.h"
#include "engine/base/names.h"
#include "engine/device/internal/layer.h"
#include "engine/write/linker.h"
#include "engine/write/space.h"

namespace omfs {
namespace {

class NoRoom : public Error {
 public:
  using Error::Error;
};

class DryDevice : public DeviceLayer {
 public:
  using DeviceLayer::DeviceLayer;

 protected:
  void do_write(uint64_t /*offset*/, ConstBytes /*bytes*/) override {}
  void do_write_zeros(Range /*range*/) override {}
};

bool holds_copy_of(const Volume& volume, uint64_t block, uint64_t address) {
  Buffer bytes(volume.geometry.sysblock_size);
  if (!volume.device->try_read(volume.geometry.offset_of(block), bytes)) return false;
  const std::optional<Header> header = decode_header(bytes);
  return header && header->address == address;
}

// An undecided entry may have been deleted, and a later file may then lie in a copy's place. So the
// sysblocks of these entries are not restored, but written afresh elsewhere.
std::set<uint32_t> doubtfully_placed(const Volume& volume, const Catalog& catalog) {
  std::set<uint32_t> undecided;
  for (const Finding& finding : catalog.findings) {
    if (finding.fault == Fault::undecided) undecided.insert(finding.entry);
  }
  std::set<uint32_t> entries;
  for (const Finding& finding : catalog.findings) {
    if ((finding.fault == Fault::bad_copy || finding.fault == Fault::mirrors_differ) &&
        undecided.contains(finding.entry) &&
        !holds_copy_of(volume, finding.block, catalog.entries[finding.entry].block))
      entries.insert(finding.entry);
  }
  return entries;
}

// Every step leaves all that was found findable:
//   1. copies of data, and new sysblocks, which nothing points to yet;
//   2. the root says that a repair is under way;
//   3. the links, from the leaves up, so that a broken one is mended after what it hid;
//   4. the bitmap, whose marks until then are evidence of what was live;
//   5. the root block and the superblock, and the root's mark goes.
class Repair {
 public:
  Repair(const Volume& volume, Catalog catalog, Reporter& reporter)
      : catalog_(std::move(catalog)),
        space_(volume, catalog_.claimed),
        writer_(space_.volume()),
        reporter_(reporter) {}

  // Gives everything its blocks, and returns those that are new.
  RangeSet place(const RangeSet& avoided) {
    Allocator& allocator = space_.allocator();
    const RangeSet free = allocator.free();
    for (const Range run : avoided.ranges()) allocator.reserve(run);
    owned_ = fixed_blocks();
    for (const uint32_t index : doubtfully_placed(space_.volume(), catalog_)) {
      catalog_.entries[index].block = kNone;
      catalog_.entries[index].continuations.clear();
    }
    for (uint32_t index = 0; index < catalog_.entries.size(); ++index) {
      settle_sysblocks(catalog_.entries[index]);
      settle_size(index);
    }
    for (Entry& entry : catalog_.entries) settle_data(entry);
    RangeSet taken;
    for (const Range run : free.ranges()) {
      for (const Range part : owned_.present_in(run)) taken.add(part);
    }
    return taken;
  }

  void write() {
    const Geometry& geometry = space_.geometry();
    settle_names();
    std::vector<Links> links;
    link_entries(catalog_.entries, bucket_count(geometry.sysblock_size),
                 [&](const Entry& /*entry*/, const Links& own) { links.push_back(own); });
    write_entries(links, false);
    mark_root();
    write_entries(links, true);
    for (const Range run : in_use().absent_in({0, geometry.blocks}))
      space_.allocator().release(run);
    space_.write_bitmap({0, geometry.blocks});
    writer_.flush();
    write_geometry();
    links[0].next = kNone;
    write_inode(catalog_.entries[0], links[0]);
    settle();
  }

 private:
  RangeSet fixed_blocks() const {
    const Geometry& geometry = space_.geometry();
    RangeSet blocks;
    blocks.add({0, 1});
    blocks.add(geometry.copies_of(geometry.root_block));
    blocks.add(geometry.bitmap_blocks());
    return blocks;
  }

  RangeSet in_use() const {
    RangeSet blocks = fixed_blocks();
    for (const Entry& entry : catalog_.entries) {
      for (const Range run : runs_of(entry, space_.geometry())) blocks.add(run);
    }
    return blocks;
  }

  void require_room(bool found) const {
    if (!found) throw NoRoom("{}: has too few free blocks", space_.volume().device->name());
  }

  void settle() {
    writer_.settle();
    writer_.flush();
  }

  void settle_names() {
    for (const auto& [folder, members] : members_by_folder(catalog_.entries)) {
      std::vector<std::string_view> names;
      names.reserve(members.size());
      for (const uint32_t index : members) names.emplace_back(catalog_.entries[index].name);
      for (Rename& rename : resolve_names(names, {})) {
        reporter_.report(
            Severity::warning,
            fmt::format("{}: is renamed to '{}'", path_of(catalog_.entries, members[rename.index]),
                        rename.name));
        catalog_.entries[members[rename.index]].name = std::move(rename.name);
      }
    }
  }

  bool keep_sysblock(uint64_t address) {
    const Range copies = space_.geometry().copies_of(address);
    if (owned_.intersects(copies)) return false;
    owned_.add(copies);
    kept_.insert(address);
    return true;
  }

  void settle_sysblocks(Entry& entry) {
    if (entry.block == kNone || entry.deleted || !keep_sysblock(entry.block)) {
      require_room(space_.place_inode(entry));
      owned_.add(space_.geometry().copies_of(entry.block));
    }
    std::erase_if(entry.continuations, [&](uint64_t table) { return !keep_sysblock(table); });
  }

  // What is missing at the end is cut off. What is missing further in becomes zeros.
  void settle_size(uint32_t index) {
    Entry& entry = catalog_.entries[index];
    while (!entry.extents.empty() && entry.extents.back().start == kNone) entry.extents.pop_back();
    const uint64_t held = space_.geometry().offset_of(blocks_in(entry.extents));
    if (entry.size <= held) return;
    if (!entry.is_folder) {
      reporter_.report(Severity::warning,
                       fmt::format("{}: is cut from {} to {} bytes, as the rest is lost",
                                   path_of(catalog_.entries, index), entry.size, held));
    }
    entry.size = held;
  }

  // The first claimer keeps a shared block, and each later one gets a copy.
  void settle_data(Entry& entry) {
    if (entry.is_folder) return;
    std::vector<Range> extents;
    for (const Range run : entry.extents) {
      Entry part;
      part.extents = {run};
      if (run.start == kNone || owned_.intersects(run))
        require_room(space_.move_out_of(part, owned_));
      for (const Range own : part.extents) owned_.add(own);
      extents.insert(extents.end(), part.extents.begin(), part.extents.end());
    }
    // Tables are not rewritten together, so extents must not move from one to another.
    if (entry.extents != extents) entry.continuations.clear();
    entry.extents = std::move(extents);
    require_room(space_.add_continuations(entry));
    for (const uint64_t table : entry.continuations) owned_.add(space_.geometry().copies_of(table));
  }

  template <typename Encode>
  void rewrite(uint64_t address, SysblockType type, const Encode& encode) {
    const Geometry& geometry = space_.geometry();
    const Sysblock old = !kept_.insert(address).second
                             ? read_sysblock(space_.volume(), address, type, Copies::all)
                             : Sysblock{};
    Buffer bytes = old.usable()                  ? old.bytes
                   : type == SysblockType::inode ? blank_inode(geometry.sysblock_size)
                                                 : Buffer(geometry.sysblock_size);
    encode(bytes);
    // The copy that we trust is the last to be overwritten.
    if (bytes != old.bytes || old.differing_copy)
      writer_.update(address, bytes, (old.copy + 1) % geometry.mirrors);
  }

  void write_inode(const Entry& entry, const Links& links) {
    rewrite(entry.block, SysblockType::inode,
            [&](Buffer& bytes) { encode_entry(bytes, entry, links); });
  }

  // The new sysblocks, or those that were there.
  void write_entries(const std::vector<Links>& links, bool kept) {
    for (size_t index = links.size(); index-- > 0;) {
      const Entry& entry = catalog_.entries[index];
      for (size_t table = entry.continuations.size(); table-- > 0;) {
        if (kept_.contains(entry.continuations[table]) != kept) continue;
        rewrite(entry.continuations[table], SysblockType::continuation,
                [&](Buffer& bytes) { encode_continuation(bytes, entry, table); });
      }
      if (kept_.contains(entry.block) == kept) write_inode(entry, links[index]);
    }
    settle();
  }

  // The root's spare link points at the root. One that was lost comes back with every chain broken,
  // as it was.
  void mark_root() {
    const Entry& root = catalog_.entries[0];
    rewrite(root.block, SysblockType::inode, [&](Buffer& bytes) {
      std::optional<Inode> inode = decode_inode(bytes);
      if (inode && inode->is_folder) {
        inode->next = root.block;
        encode_inode(bytes, *inode);
        return seal(bytes, root.block, SysblockType::inode);
      }
      Links links{.next = root.block, .heads = {}};
      for (uint32_t bucket = 0; bucket < bucket_count(bytes.size()); ++bucket)
        links.heads[bucket] = root.block;
      bytes = blank_inode(space_.geometry().sysblock_size);
      encode_entry(bytes, root, links);
    });
    settle();
  }

  void write_geometry() {
    const uint64_t old_root =
        std::exchange(space_.volume().geometry.root_folder, catalog_.entries[0].block);
    if (old_root == catalog_.entries[0].block && !catalog_.has(Fault::superblock) &&
        !catalog_.has(Fault::root_block))
      return;
    write_root_block(space_.volume());
    writer_.flush();
    write_superblock(space_.volume());
    writer_.flush();
  }

  Catalog catalog_;
  Space space_;
  SysblockWriter writer_;
  Reporter& reporter_;
  RangeSet owned_;                     // by the repaired volume, so far
  std::unordered_set<uint64_t> kept_;  // sysblocks that stay where they are, or are written
};

}  // namespace

std::optional<RangeSet> blocks_for_repair(const Volume& volume, const Catalog& catalog,
                                          const RangeSet& avoided) {
  Volume dry = volume;
  dry.device = std::make_shared<DryDevice>(volume.device);
  Reporter silent;
  try {
    return Repair(dry, catalog, silent).place(avoided);
  } catch (const NoRoom&) {
    return std::nullopt;
  }
}

void run_repair(const Volume& volume, Catalog catalog, const RangeSet& avoided,
                Reporter& reporter) {
  Repair repair(volume, std::move(catalog), reporter);
  repair.place(avoided);
  repair.write();
}

}  // namespace omfs
