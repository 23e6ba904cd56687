#include "engine/write/repair.h"

#include "engine/base/error.h"
#include "engine/base/names.h"
#include "engine/write/linker.h"
#include "engine/write/space.h"

namespace omfs {
namespace {

bool has_fault(const Catalog& catalog, Fault fault) {
  return std::any_of(catalog.findings.begin(), catalog.findings.end(),
                     [&](const Finding& finding) { return finding.fault == fault; });
}

class Repair {
 public:
  Repair(const Volume& volume, Catalog catalog, Reporter& reporter)
      : catalog_(std::move(catalog)),
        space_(volume, catalog_.claimed),
        writer_(space_.volume()),
        reporter_(reporter) {}

  void run() {
    const Geometry& geometry = space_.geometry();
    settle_names();
    owned_.add({0, 1});
    owned_.add(geometry.copies_of(geometry.root_block));
    owned_.add(geometry.bitmap_blocks());
    for (Entry& entry : catalog_.entries) settle_sysblocks(entry);
    for (Entry& entry : catalog_.entries) settle_data(entry);
    // Until the tree is whole, nothing that was claimed is marked free.
    writer_.flush();
    space_.write_bitmap({0, geometry.blocks});
    write_tree();
    write_geometry();
    writer_.flush();
    for (const Range run : owned_.absent_in({0, geometry.blocks})) space_.allocator().release(run);
    space_.write_bitmap({0, geometry.blocks});
    writer_.flush();
  }

 private:
  void require_room(bool found) const {
    if (found) return;
    throw Error(
        "{}: has too few free blocks for the repair, and its metadata is unchanged; copy the files "
        "out with omfs-export --salvage",
        space_.volume().device->name());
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
    // What is missing at the end is cut off. What is missing further in becomes zeros.
    while (!entry.extents.empty() && entry.extents.back().start == kNone) entry.extents.pop_back();
    entry.size = std::min(entry.size, space_.geometry().offset_of(blocks_in(entry.extents)));
    std::erase_if(entry.continuations, [&](uint64_t table) { return !keep_sysblock(table); });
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
    entry.extents = std::move(extents);
    require_room(space_.add_continuations(entry));
    for (const uint64_t table : entry.continuations) owned_.add(space_.geometry().copies_of(table));
  }

  template <typename Encode>
  void rewrite(uint64_t address, SysblockType type, const Encode& encode) {
    const Geometry& geometry = space_.geometry();
    const Sysblock old = kept_.contains(address)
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

  void write_tree() {
    const bool unpark = has_fault(catalog_, Fault::unfinished_rename);
    link_entries(catalog_.entries, bucket_count(space_.geometry().sysblock_size),
                 [&](const Entry& entry, Links links) {
                   if (unpark && !links.next) links.next = kNone;
                   rewrite(entry.block, SysblockType::inode, [&](Buffer& bytes) {
                     // A root that has become a file has nothing worth keeping.
                     if (const std::optional<Inode> old = decode_inode(bytes);
                         old && old->is_folder != entry.is_folder)
                       bytes = blank_inode(space_.geometry().sysblock_size);
                     encode_entry(bytes, entry, links);
                   });
                   for (size_t index = 0; index < entry.continuations.size(); ++index) {
                     rewrite(entry.continuations[index], SysblockType::continuation,
                             [&](Buffer& bytes) { encode_continuation(bytes, entry, index); });
                   }
                 });
    writer_.settle();
  }

  void write_geometry() {
    const uint64_t old_root =
        std::exchange(space_.volume().geometry.root_folder, catalog_.entries[0].block);
    if (old_root == catalog_.entries[0].block && !has_fault(catalog_, Fault::superblock) &&
        !has_fault(catalog_, Fault::root_block))
      return;
    write_root_block(space_.volume());
    writer_.flush();
    write_superblock(space_.volume());
  }

  Catalog catalog_;
  Space space_;
  SysblockWriter writer_;
  Reporter& reporter_;
  RangeSet owned_;                     // by the repaired volume, so far
  std::unordered_set<uint64_t> kept_;  // sysblocks that stay where they are
};

}  // namespace

std::string obstacle_to_repair(const Catalog& catalog) {
  if (has_fault(catalog, Fault::cut_short))
    return "the image is cut short; get the rest of it, or copy the files out with omfs-export "
           "--salvage";
  if (has_fault(catalog, Fault::partition))
    return "the volume runs past its partition; correct the partition table first";
  if (catalog.read_failed)
    return "some of its metadata cannot be read; copy the drive with ddrescue, and repair the copy";
  return {};
}

void repair_volume(const Volume& volume, Catalog catalog, Reporter& reporter) {
  Repair(volume, std::move(catalog), reporter).run();
}

}  // namespace omfs
