#include "translator/clone/cloner.h"

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "engine/device/slice_device.h"
#include "engine/disk/internal/table_edit.h"
#include "engine/disk/scan.h"
#include "translator/clone/clone_plan.h"
#include "translator/clone/fresh_volume.h"
#include "translator/clone/kept_damage.h"
#include "translator/clone/transfer.h"

namespace omfs {
namespace {

// A file's moves are owned by its number in the listing. The root's number is free for the rest.
constexpr uint32_t kDiskItself = 0;

// A swapped volume is copied as it lies, so in whole words.
constexpr uint64_t kWord = 4;

class Cloner {
 public:
  Cloner(const CloneRequest& request, Reporter& reporter)
      : request_(request),
        reporter_(reporter),
        image_(open_image(request.image, request.reading, reporter)),
        target_(request),
        shown_(read_disk(image_, request.reading, FreeSpace::ignore, reporter)),
        parts_(divide_disk(image_, shown_, request.reading, reporter)),
        listing_(parts_.volume->root),
        plan_(plan_clone(request, parts_, listing_, target_, reporter)),
        known_gaps_(image_->gaps()) {
    known_gaps_.add(range_between(image_->size(), kNone));
  }

  CloneResult run() {
    target_.require_consent(reporter_);
    report_damage(request_.dry_run ? known_damage() : write());
    if (!request_.dry_run) target_.commit();
    return {describe(plan_, parts_, listing_), listing_.totals(), plan_.geometry.bytes(),
            plan_.free_bytes};
  }

 private:
  using Damage = std::map<uint32_t, RangeSet>;

  Damage known_damage() const {
    Damage damage;
    for (const Range part : {parts_.head, parts_.tail}) {
      for (const Range gap : known_gaps_.present_in(part)) damage[kDiskItself].add(gap);
    }
    for (uint32_t item = 1; item < listing_.size(); ++item) {
      for (const Range gap : listing_.node(item).content.missing()) damage[item].add(gap);
    }
    return damage;
  }

  // The copies of the root block and of the root folder, last first.
  std::vector<uint64_t> mirrored_sectors() const {
    const Geometry& geometry = parts_.volume->volume.geometry;
    std::vector<uint64_t> offsets;
    for (uint32_t copy = geometry.mirrors; copy-- != 0;) {
      for (const uint64_t address : {geometry.root_block, geometry.root_folder})
        offsets.push_back(parts_.volume->place.offset + geometry.offset_of(address + copy));
    }
    return offsets;
  }

  Damage write() {
    target_.require_other_than(*image_, mirrored_sectors());
    Buffer sector(parts_.head.length == 0 ? 0 : kSectorSize);
    const bool sector_lost = !image_->read_around_errors(0, sector).empty();
    disk_ = target_.start(plan_.size);
    room_ = std::make_shared<SliceDevice>(disk_, plan_.layout.room, disk_->name());
    FreshVolume fresh(parts_.volume->volume, listing_, room_);
    if (!target_.is_blank()) {
      fresh.clear_start();
      disk_->flush();
    }
    std::vector<Move> moves;
    add_kept(range_between(sector.size(), parts_.head.end()), moves);
    for (uint32_t item = 1; item < listing_.size(); ++item) add_file(item, fresh, moves);
    add_kept(parts_.tail, moves);
    Transfer transfer({target_.is_blank(), request_.verify}, reporter_);
    transfer.run(std::move(moves));
    fresh.write_metadata();
    for (const Partition& partition : plan_.layout.partitions)
      move_partition(sector, partition.number, partition.bytes);
    disk_->write(0, sector);
    disk_->flush();
    check(fresh, transfer, sector);
    Damage damage = transfer.unreadable();
    if (sector_lost) damage[kDiskItself].add({0, kSectorSize});
    return damage;
  }

  void add_kept(Range part, std::vector<Move>& moves) const {
    const auto add = [&](Range bytes, uint64_t from) {
      moves.push_back({image_.get(),
                       from,
                       disk_.get(),
                       {new_offset(parts_, plan_.layout, bytes.start), bytes.length},
                       0,
                       kDiskItself,
                       bytes.start});
    };
    for (const Range bytes : known_gaps_.absent_in(part)) add(bytes, bytes.start);
    for (const Range bytes : known_gaps_.present_in(part)) add(bytes, kNone);
  }

  void add_file(uint32_t item, const FreshVolume& fresh, std::vector<Move>& moves) const {
    const Content& content = listing_.node(item).content;
    const ShownVolume& source = *parts_.volume;
    for (uint64_t position = 0; position < content.size();) {
      const Content::Run run = content.run_at(position, content.size());
      Move move{&content.device(),
                run.offset,
                fresh.volume().device.get(),
                {fresh.offset_of(item) + position, run.bytes.length},
                0,
                item,
                position};
      // Salvage may add files from an older volume, whose byte order need not be this one's.
      if (move.source == source.volume.device.get() && run.offset != kNone) {
        move.source = image_.get();
        move.from += source.place.offset;
        move.target = disk_.get();
        if (source.volume.order == ByteOrder::swapped)
          move.to.length = round_up(move.to.length, kWord);
        move.to.start += plan_.layout.room.start;
      }
      if (run.bytes.end() == content.size()) {
        move.padding =
            round_up(content.size(), plan_.geometry.block_size) - position - move.to.length;
      }
      moves.push_back(move);
      position = run.bytes.end();
    }
  }

  std::string flaw_in_kept_parts(const Buffer& sector) const {
    Buffer read(sector.size());
    if (!disk_->try_read(0, read) || read != sector) return "sector 0 differs";
    for (const ShownVolume& volume : shown_.volumes) {
      const uint64_t offset = volume.place.offset;
      if (&volume != parts_.volume && volume_at(image_, offset, false) &&
          !volume_at(disk_, new_offset(parts_, plan_.layout, offset), false))
        return fmt::format("volume {} is not in its place", volume.place.number);
    }
    return {};
  }

  void check(const FreshVolume& fresh, Transfer& transfer, const Buffer& sector) const {
    if (target_.is_in_place() || request_.verify) target_.forget_cache();
    std::string flaw = flaw_in_kept_parts(sector);
    if (flaw.empty()) flaw = fresh.flaw_in(room_, reporter_);
    if (const uint64_t differing = flaw.empty() ? transfer.count_differing() : 0; differing != 0)
      flaw = fmt::format("there are wrong bytes in {} of its data", format_size(differing));
    if (flaw.empty()) return;
    throw Error(
        "{}: does not read back as it was written: {}; do not use this clone, and try another "
        "drive or cable",
        request_.target, flaw);
  }

  void report_damage(Damage damage) const {
    report_kept_damage(shown_, parts_, damage[kDiskItself], reporter_);
    // The same files, under the paths that omfs-ls gives them.
    const Listing named(parts_.lone ? listing_.root() : join_volumes({parts_.volume, 1}));
    const uint32_t above = named.size() - listing_.size();
    for (uint32_t item = 0; item < listing_.size(); ++item) {
      report_notes(named, item + above, MissingBytes::leave_to_the_copy, reporter_);
      const auto bytes = damage.find(item);
      if (item == kDiskItself || bytes == damage.end()) continue;
      bytes->second.remove(range_between(listing_.node(item).content.size(), kNone));
      report_zeroed(named.path(item + above), bytes->second, reporter_);
    }
  }

  const CloneRequest& request_;
  Reporter& reporter_;
  DevicePtr image_;
  TargetDisk target_;
  ShownDisk shown_;
  DiskParts parts_;
  Listing listing_;
  ClonePlan plan_;
  RangeSet known_gaps_;
  DevicePtr disk_;  // the target, and the volume's part of it
  DevicePtr room_;
};

}  // namespace

CloneResult clone_disk(const CloneRequest& request, Reporter& reporter) {
  return Cloner(request, reporter).run();
}

}  // namespace omfs
