#include "engine/disk/disk.h"

#include "engine/base/error.h"
#include "engine/disk/internal/foreign.h"
#include "engine/disk/internal/survey.h"
#include "engine/disk/internal/table_hints.h"
#include "engine/disk/scan.h"

namespace omfs {

Disk find_volumes(const DevicePtr& image, const VolumeChoice& choice, Reporter& reporter) {
  if (choice.number && choice.offset) throw UsageError("give volume or volume-offset, not both");
  if (image->size() == 0)
    throw Error("{}: is empty, so it is not an OMFS image; check the path", image->name());
  if (choice.offset && *choice.offset >= image->size()) {
    throw Error("{}: ends before byte {}; omfs-info shows where the volumes are", image->name(),
                *choice.offset);
  }
  if (choice.offset && !choice.thorough && !volume_at(image, *choice.offset, false)) {
    throw Error(
        "{}: no OMFS superblock is at byte {}; omfs-info shows where the volumes are, and "
        "omfs-export --salvage does without a superblock",
        image->name(), *choice.offset);
  }
  return survey(image, choice, reporter);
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
  const bool holds_others =
      table.kind == TableKind::mbr && (is_extended(*chosen) || chosen->type == 0xEE);
  if (overlaps || holds_others || chosen->bytes.start == 0 || chosen->bytes.end() > image->size()) {
    throw Error(
        "{}: partition {} overlaps the table or other partitions, or runs past the end; correct "
        "the table first",
        image->name(), number);
  }
  return volume_device(image, chosen->bytes, number);
}

}  // namespace omfs
