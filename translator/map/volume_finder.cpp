#include "translator/map/volume_finder.h"

#include "engine/base/error.h"
#include "engine/device/swapped_device.h"
#include "engine/disk/internal/table_hints.h"
#include "engine/disk/internal/traces.h"
#include "engine/disk/scan.h"
#include "engine/disk/signature.h"
#include "engine/format/superblock.h"

namespace omfs {
namespace {

// Holds the root block of most volumes, and the signature of any other filesystem.
constexpr uint64_t kStartBytes = 128 * kKiB;

// What readers look at to tell that a partition holds another filesystem.
constexpr uint64_t kSignatureBytes = 33 * kKiB;

// A size that was worked out may cover a volume that has not been read yet.
uint64_t known_size_of(const Volume& volume) {
  const Traces* traces = volume.traces.get();
  const bool is_guessed = traces != nullptr && traces->searched() && traces->stated_blocks == 0;
  return is_guessed ? volume.geometry.offset_of(traces->reach) : volume.geometry.bytes();
}

class VolumeFinder {
 public:
  VolumeFinder(DevicePtr drive, const VolumeChoice& choice, Domain& domain, Reporter& reporter)
      : drive_(std::move(drive)), choice_(choice), domain_(domain), reporter_(reporter) {}

  FoundVolumes run() {
    add_starts();
    if (domain_.wanted() != 0) return {};
    try {
      open_volumes();
    } catch (const Error&) {
      search_for_the_rest();
      if (domain_.wanted() == 0) throw;
      return {};
    }
    search_for_the_rest();
    return std::move(found_);
  }

 private:
  // Returns the bytes of the volume that starts there, if one does.
  std::optional<Range> add_start(uint64_t offset) {
    if (offset >= drive_->size()) return std::nullopt;
    domain_.add({offset, kSectorSize});
    if (domain_.is_untried({offset, kSectorSize})) domain_.explore({offset, kStartBytes});
    const std::optional<Range> volume = volume_at(drive_, offset, false);
    if (!volume || volume->length == 0) return std::nullopt;
    Buffer sector(kSectorSize);
    drive_->read(offset, sector);
    if (superblock_order(sector) == ByteOrder::swapped) swap_words(sector);
    const Geometry geometry = decode_superblock(sector);
    for (uint32_t copy = 0; copy < geometry.mirrors; ++copy)
      domain_.add(
          {offset + geometry.offset_of(geometry.root_block + copy), geometry.sysblock_size});
    return volume;
  }

  void add_starts() {
    if (choice_.offset) add_start(*choice_.offset);
    Buffer sector(kSectorSize);
    if (add_start(0) || !drive_->try_read(0, sector)) return;
    table_ = decode_partition_table(sector);
    look_around(table_, [&](uint64_t start, const Partition* listed) {
      const std::optional<Range> volume = add_start(start);
      table_leads_to_one_ = table_leads_to_one_ || volume;
      if (listed != nullptr && !volume && recognise(*drive_, start))
        domain_.add({start, kSignatureBytes});
      return volume;
    });
  }

  bool is_offset_unreadable() const {
    Buffer sector(kSectorSize);
    return choice_.offset && !drive_->try_read(*choice_.offset, sector);
  }

  void open_volumes() {
    VolumeChoice choice = choice_;
    choice.thorough = is_offset_unreadable();
    found_.disk = find_volumes(drive_, choice, reporter_);
    for (const VolumePlace& place : found_.disk.volumes) {
      try {
        found_.opened.emplace_back(place, open_volume(place, true, reporter_));
        covered_.add({place.offset, known_size_of(found_.opened.back().second)});
      } catch (const Error& error) {
        if (found_.opened.empty() && &place == &found_.disk.volumes.back()) throw;
        reporter_.report(Severity::loss, error.what());
      }
    }
  }

  // Where a volume should be and none has opened, its start is damaged, and more of it is needed.
  void search_for_the_rest() {
    const bool one_will_do =
        choice_.number || (!found_.opened.empty() && found_.opened[0].first.number == 0);
    if (found_.opened.empty() && is_offset_unreadable())
      domain_.search(range_between(choice_.offset.value_or(0), drive_->size()));
    if (choice_.offset || (one_will_do && !found_.opened.empty())) return;
    RangeSet known = covered_;
    for (const Partition& partition : table_.partitions) {
      if (other_content(*drive_, partition)) {
        known.add(partition.bytes);
      } else if (choice_.number.value_or(partition.number) == partition.number &&
                 !covered_.intersects(partition.bytes)) {
        domain_.search(partition.bytes);
      }
    }
    if (table_leads_to_one_ || recognise(*drive_)) return;
    if (choice_.number && volume_at(drive_, 0, false)) return;
    for (const Range area : known.absent_in({0, drive_->size()})) domain_.search(area);
  }

  DevicePtr drive_;
  VolumeChoice choice_;
  Domain& domain_;
  Reporter& reporter_;
  PartitionTable table_;
  bool table_leads_to_one_ = false;
  FoundVolumes found_;
  RangeSet covered_;
};

}  // namespace

FoundVolumes find_volumes_so_far(const DevicePtr& drive, const VolumeChoice& choice, Domain& domain,
                                 Reporter& reporter) {
  return VolumeFinder(drive, choice, domain, reporter).run();
}

}  // namespace omfs
