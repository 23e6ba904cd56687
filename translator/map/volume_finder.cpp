#include "translator/map/volume_finder.h"

#include "engine/base/error.h"
#include "engine/device/swapped_device.h"
#include "engine/disk/internal/table_hints.h"
#include "engine/disk/scan.h"
#include "engine/disk/signature.h"
#include "engine/format/superblock.h"

namespace omfs {
namespace {

// Holds the root block of most volumes, and the signature of any other filesystem.
constexpr uint64_t kStartBytes = 128 * kKiB;

// What readers look at to tell that a partition holds another filesystem.
constexpr uint64_t kSignatureBytes = 33 * kKiB;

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
    look_around(table_, [&](uint64_t start, bool listed) {
      const std::optional<Range> volume = add_start(start);
      if (listed && !volume && recognise(*drive_, start)) domain_.add({start, kSignatureBytes});
      return volume;
    });
  }

  void open_volumes() {
    found_.disk = find_volumes(drive_, choice_, reporter_);
    for (const VolumePlace& place : found_.disk.volumes) {
      try {
        found_.opened.emplace_back(place, open_volume(place, true, reporter_));
        covered_.add({place.offset, found_.opened.back().second.geometry.bytes()});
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
    if (choice_.offset || (one_will_do && !found_.opened.empty())) return;
    for (const Partition& partition : table_.partitions) {
      if (choice_.number.value_or(partition.number) == partition.number &&
          !covered_.intersects(partition.bytes) && !recognise(*drive_, partition.bytes.start))
        domain_.search(partition.bytes);
    }
    if (!table_.partitions.empty() || recognise(*drive_)) return;
    if (choice_.number && volume_at(drive_, 0, false)) return;
    for (const Range area : covered_.absent_in({0, drive_->size()})) domain_.search(area);
  }

  DevicePtr drive_;
  VolumeChoice choice_;
  Domain& domain_;
  Reporter& reporter_;
  PartitionTable table_;
  FoundVolumes found_;
  RangeSet covered_;
};

}  // namespace

FoundVolumes find_volumes_so_far(const DevicePtr& drive, const VolumeChoice& choice, Domain& domain,
                                 Reporter& reporter) {
  return VolumeFinder(drive, choice, domain, reporter).run();
}

}  // namespace omfs
