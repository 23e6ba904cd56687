#include "engine/disk/disk.h"

#include <map>

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "engine/device/slice_device.h"
#include "engine/disk/scan.h"
#include "engine/disk/signature.h"

namespace omfs {
namespace {

constexpr uint8_t kKarmaUsed = 0x4D;

PartitionTable read_table(const DevicePtr& image) {
  Buffer sector(kSectorSize);
  if (volume_at(image, 0, false) || !image->try_read(0, sector)) return {};
  return decode_partition_table(sector);
}

DevicePtr slice(const DevicePtr& image, Range range, unsigned number) {
  return std::make_shared<SliceDevice>(
      image, range,
      number == 0 ? image->name() : fmt::format("{}, volume {}", image->name(), number));
}

// One search of one image. Volumes are kept by their offset until all are known.
class Survey {
 public:
  Survey(DevicePtr image, const VolumeChoice& choice, Reporter& reporter)
      : image_(std::move(image)), choice_(choice), reporter_(reporter) {}

  Disk run() {
    disk_.table = read_table(image_);
    if (volume_at(image_, 0, false)) places_[0] = {};
    for (const Partition& partition : disk_.table.partitions) try_partition(partition);
    if (places_.empty()) refuse_foreign();
    if (needs_scan()) scan();
    if (places_.empty() && choice_.thorough) places_[0] = {};
    if (places_.empty()) {
      throw Error(
          "{}: is not an OMFS image: none of its {} is a volume or a disk that has one; check the "
          "path, or try the salvage option if it is badly damaged",
          image_->name(), format_size(image_->size()));
    }
    for (const Partition& partition : vacant_) {
      if (is_chosen(partition.number)) report_vacant(partition);
    }
    collect_chosen();
    return std::move(disk_);
  }

 private:
  bool is_chosen(unsigned number) const { return choice_.number.value_or(number) == number; }

  void try_partition(const Partition& partition) {
    const std::optional<Range> volume = volume_at(image_, partition.bytes.start, false);
    if (volume && !places_.contains(volume->start)) {
      places_[volume->start] = {partition.number, volume->start, nullptr, partition.bytes.length};
      covered_.add(intersection(*volume, partition.bytes));
    } else if (disk_.table.kind != TableKind::karma || partition.type == kKarmaUsed) {
      vacant_.push_back(partition);
    }
  }

  void refuse_foreign() const {
    const std::optional<Signature> signature = recognise(*image_);
    if (signature && !(choice_.thorough && signature->kind == Signature::Kind::filesystem)) {
      throw Error("{}", explain(*signature, image_->name()));
    }
  }

  bool needs_scan() const {
    if (places_.empty()) return true;
    if (disk_.table.partitions.empty()) return false;
    if (choice_.number) {
      return std::none_of(places_.begin(), places_.end(),
                          [&](const auto& item) { return is_chosen(item.second.number); });
    }
    const auto unexplained = [&](const Partition& partition) {
      return !recognise(*image_, partition.bytes.start);
    };
    return choice_.thorough || std::any_of(vacant_.begin(), vacant_.end(), unexplained);
  }

  void scan() {
    std::vector<Range> found;
    for (const Range gap : covered_.absent_in({0, image_->size()})) {
      for (const Range volume : scan_for_volumes(image_, gap, reporter_)) {
        if (!places_.contains(volume.start)) found.push_back(volume);
      }
    }
    add_lone_copies(found);
    if (places_.empty() && found.size() == 1 && found[0].start == 0) {
      places_[0] = {};
      vacant_.clear();
      return;
    }
    number_found(found);
  }

  // A volume inside a vacant partition takes its number, and the others follow the table's.
  void number_found(const std::vector<Range>& found) {
    unsigned last_number =
        disk_.table.partitions.empty() ? 0 : disk_.table.partitions.back().number;
    for (const Range volume : found) {
      const std::optional<Partition> listed = take_vacant(volume.start);
      VolumePlace& place = places_[volume.start] = {listed ? listed->number : ++last_number,
                                                    volume.start, nullptr, std::nullopt};
      if (listed && listed->bytes.start == volume.start) {
        place.partition_bytes = listed->bytes.length;
        continue;
      }
      disk_.scanned = true;
      reporter_.report(Severity::warning,
                       fmt::format("{}: no partition table lists the volume at byte {}; a search "
                                   "found it, and it is volume {}",
                                   image_->name(), volume.start, place.number));
    }
  }

  // A search needs a superblock, or both copies of a sysblock. Where a volume should start, single
  // copies will do.
  void add_lone_copies(std::vector<Range>& found) const {
    std::vector<Range> expected;
    for (const Partition& partition : vacant_) expected.push_back(partition.bytes);
    if (places_.empty() && found.empty()) expected.push_back({0, image_->size()});
    for (const Range place : expected) {
      const bool known = places_.contains(place.start) ||
                         std::any_of(found.begin(), found.end(), [&](Range volume) {
                           return volume.start >= place.start && volume.start < place.end();
                         });
      if (!known &&
          sample_sysblocks(*image_, {place.start, std::min(place.length, 64 * kMiB)}, reporter_)
                  .sysblocks.size() >= 2)
        found.push_back({place.start, 0});
    }
  }

  std::optional<Partition> take_vacant(uint64_t start) {
    const auto match =
        std::find_if(vacant_.begin(), vacant_.end(), [&](const Partition& partition) {
          return start >= partition.bytes.start &&
                 start - partition.bytes.start < std::max(partition.bytes.length, kSectorSize);
        });
    if (match == vacant_.end()) return std::nullopt;
    const Partition partition = *match;
    vacant_.erase(match);
    return partition;
  }

  void report_vacant(const Partition& partition) const {
    const std::optional<Signature> signature = recognise(*image_, partition.bytes.start);
    const std::string state = signature ? fmt::format("holds {}", signature->description)
                              : partition.bytes.start >= image_->size()
                                  ? "lies past the end of the image, which is cut short"
                                  : "holds no OMFS volume that can be found";
    reporter_.report(signature ? Severity::warning : Severity::loss,
                     fmt::format("{}: partition {} {}; it is left out", image_->name(),
                                 partition.number, state));
  }

  void collect_chosen() {
    std::string numbers;
    for (auto item = places_.begin(); item != places_.end(); ++item) {
      VolumePlace place = item->second;
      const uint64_t end =
          std::next(item) == places_.end() ? image_->size() : std::next(item)->first;
      place.device = slice(image_, range_between(place.offset, end), place.number);
      numbers += fmt::format("{}{}", numbers.empty() ? "" : ", ", place.number);
      if (is_chosen(place.number)) disk_.volumes.push_back(place);
    }
    if (disk_.volumes.empty()) {
      if (numbers == "0")
        throw Error("{}: is one bare volume, with no partitions; leave out the volume option",
                    image_->name());
      throw Error("{}: has no volume {}; it has {}", image_->name(), choice_.number.value_or(0),
                  numbers);
    }
    std::sort(disk_.volumes.begin(), disk_.volumes.end(),
              [](const auto& a, const auto& b) { return a.number < b.number; });
  }

  DevicePtr image_;
  VolumeChoice choice_;
  Reporter& reporter_;
  Disk disk_;
  std::map<uint64_t, VolumePlace> places_;
  std::vector<Partition> vacant_;
  RangeSet covered_;
};

}  // namespace

Disk find_volumes(const DevicePtr& image, const VolumeChoice& choice, Reporter& reporter) {
  if (choice.number && choice.offset) throw UsageError("give volume or volume-offset, not both");
  if (image->size() == 0)
    throw Error("{}: is empty, so it is not an OMFS image; check the path", image->name());
  if (!choice.offset) return Survey(image, choice, reporter).run();
  if (*choice.offset >= image->size() ||
      (!choice.thorough && !volume_at(image, *choice.offset, false))) {
    throw Error(
        "{}: no OMFS superblock is at byte {}; omfs-info shows where the volumes are, and the "
        "salvage option does without a superblock",
        image->name(), *choice.offset);
  }
  return {read_table(image),
          false,
          {{0, *choice.offset, slice(image, range_between(*choice.offset, image->size()), 0),
            std::nullopt}}};
}

VolumePlace only_volume(const DevicePtr& image, const VolumeChoice& choice, Reporter& reporter) {
  const Disk disk = find_volumes(image, choice, reporter);
  if (disk.volumes[0].number != 0 && !choice.number) {
    throw Error(
        "{}: is a whole disk, and one volume is written at a time; choose it with the volume "
        "option, as omfs-info numbers them",
        image->name());
  }
  return disk.volumes[0];
}

DevicePtr open_partition(const DevicePtr& image, unsigned number) {
  const PartitionTable table = read_table(image);
  const auto chosen =
      std::find_if(table.partitions.begin(), table.partitions.end(),
                   [&](const Partition& partition) { return partition.number == number; });
  if (chosen == table.partitions.end()) {
    throw Error("{}: has {}; omfs-info or fdisk shows what it has", image->name(),
                table.kind == TableKind::none ? "no partition table"
                                              : fmt::format("no partition {}", number));
  }
  const bool overlaps =
      std::any_of(table.partitions.begin(), table.partitions.end(), [&](const Partition& other) {
        return other.number != number && intersection(other.bytes, chosen->bytes).length != 0;
      });
  const bool holds_others = table.kind == TableKind::mbr &&
                            (chosen->type == 0x05 || chosen->type == 0x0F || chosen->type == 0xEE);
  if (overlaps || holds_others || chosen->bytes.start == 0 || chosen->bytes.end() > image->size()) {
    throw Error(
        "{}: partition {} overlaps the table or other partitions, or runs past the end; correct "
        "the table first",
        image->name(), number);
  }
  return slice(image, chosen->bytes, number);
}

}  // namespace omfs
