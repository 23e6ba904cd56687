#include "translator/clone/disk_layout.h"

#include "engine/base/error.h"
#include "engine/base/limits.h"
#include "engine/base/text.h"
#include "engine/device/slice_device.h"
#include "engine/device/sweep.h"
#include "engine/disk/internal/foreign.h"
#include "engine/disk/internal/table_edit.h"

namespace omfs {
namespace {

// The tail moves by a multiple of this, so that what was aligned stays so.
constexpr uint64_t kShiftUnit = 4 * kKiB;

// More than this after the last partition is a larger drive's spare room, and no firmware's.
constexpr uint64_t kLongestEndGap = 128 * kMiB;

Range bytes_of(const ShownVolume& volume) {
  return {volume.place.offset, volume.volume.geometry.bytes()};
}

// A larger partition that does not open is probably the one that should grow.
void require_largest(const Device& image, const ShownDisk& shown, const ShownVolume& volume,
                     bool salvage) {
  for (const Partition& partition : shown.disk.table.partitions) {
    const bool opened =
        std::any_of(shown.volumes.begin(), shown.volumes.end(), [&](const ShownVolume& each) {
          return intersection(bytes_of(each), partition.bytes).length != 0;
        });
    if (opened || partition.bytes.length <= bytes_of(volume).length ||
        other_content(image, partition))
      continue;
    throw Error(
        "{}: partition {} is the largest, but has no volume that can be read; add {}--volume={} "
        "to clone that volume alone",
        image.name(), partition.number, salvage ? "" : "--salvage to search it, or ",
        volume.place.number);
  }
}

// The volume's own partition, and whatever it runs on past that before something else starts.
Range place_of(const Device& image, const ShownDisk& shown, const ShownVolume& volume) {
  const uint64_t start = volume.place.offset;
  const Range listed{start, volume.place.partition_bytes.value_or(kSectorSize)};
  uint64_t end = std::max(listed.end(), bytes_of(volume).end());
  for (const Partition& partition : shown.disk.table.partitions) {
    if (volume.place.partition_bytes && partition.number == volume.place.number) continue;
    if (intersection(partition.bytes, listed).length != 0) {
      throw Error(
          "{}: volume {} overlaps partition {}, so the table cannot follow it; correct the table, "
          "or add --volume={} to clone that volume alone",
          image.name(), volume.place.number, partition.number, volume.place.number);
    }
    if (partition.bytes.start > start) end = std::min(end, partition.bytes.start);
  }
  for (const VolumePlace& other : shown.disk.volumes) {
    if (other.offset > start) end = std::min(end, other.offset);
  }
  return range_between(start, end);
}

uint64_t end_of_contents(const Device& image, const ShownDisk& shown) {
  uint64_t end = 0;
  for (const Partition& partition : shown.disk.table.partitions)
    end = std::max(end, partition.bytes.end());
  for (const ShownVolume& volume : shown.volumes) end = std::max(end, bytes_of(volume).end());
  // The length of a volume that neither opens nor is listed is unknown.
  for (const VolumePlace& place : shown.disk.volumes) {
    if (place.offset >= end) end = std::max(end, round_down(image.size(), kSectorSize));
  }
  return end;
}

bool keeps_end_gap(const DevicePtr& image, Range gap, Reporter& reporter) {
  if (gap.length == 0 || image->next_data(gap.start) >= gap.end()) return false;
  if (gap.length <= kLongestEndGap) {
    Reporter silent;
    return !is_blank(SliceDevice(image, gap, image->name()), silent);
  }
  reporter.report(Severity::warning,
                  fmt::format("{}: the last {} belong to no partition, and are not copied",
                              image->name(), format_size(gap.length)));
  return false;
}

uint64_t shift_unit(const DiskParts& parts) {
  return parts.tail.length == 0 ? kSectorSize : kShiftUnit;
}

}  // namespace

DiskParts divide_disk(const DevicePtr& image, const ShownDisk& shown, const ReadingOptions& options,
                      Reporter& reporter) {
  DiskParts parts;
  parts.volume = &*std::max_element(
      shown.volumes.begin(), shown.volumes.end(),
      [](const auto& a, const auto& b) { return bytes_of(a).length < bytes_of(b).length; });
  const ShownVolume& volume = *parts.volume;
  parts.lone = options.volume.number || volume.place.number == 0;
  if (parts.lone) {
    parts.size = bytes_of(volume).length;
    return parts;
  }
  require_largest(*image, shown, volume, options.salvage);
  const Range place = place_of(*image, shown, volume);
  const Range end_gap =
      range_between(end_of_contents(*image, shown), round_down(image->size(), kSectorSize));
  parts.head = {0, place.start};
  parts.tail = range_between(
      place.end(), keeps_end_gap(image, end_gap, reporter) ? end_gap.end() : end_gap.start);
  parts.size = end_gap.end();
  parts.table = shown.disk.table;
  if (!volume.place.partition_bytes) {
    reporter.report(Severity::warning,
                    fmt::format("no table will list volume {} of the clone either, so a device "
                                "will not find it",
                                volume.place.number));
  }
  return parts;
}

uint64_t size_for_room(const DiskParts& parts, uint64_t room) {
  const uint64_t phase = parts.tail.start % shift_unit(parts);
  return round_up(parts.head.end() + room - phase, shift_unit(parts)) + phase + parts.tail.length;
}

uint64_t most_usable(const DiskParts& parts) {
  const uint64_t most =
      parts.head.end() + parts.volume->volume.geometry.offset_of(kMaxBlocks) + parts.tail.length;
  return parts.table.kind == TableKind::none ? most : std::min(most, kTableReach);
}

DiskLayout lay_out_disk(const DiskParts& parts, uint64_t size) {
  const uint64_t phase = parts.tail.start % shift_unit(parts);
  DiskLayout layout;
  layout.room = range_between(
      parts.head.end(), round_down(size - parts.tail.length - phase, shift_unit(parts)) + phase);
  layout.end = layout.room.end() + parts.tail.length;
  const VolumePlace& place = parts.volume->place;
  for (Partition partition : parts.table.partitions) {
    if (place.partition_bytes && partition.number == place.number) {
      partition.bytes = layout.room;
    } else {
      partition.bytes.start = new_offset(parts, layout, partition.bytes.start);
    }
    layout.partitions.push_back(partition);
  }
  return layout;
}

uint64_t new_offset(const DiskParts& parts, const DiskLayout& layout, uint64_t offset) {
  return offset < parts.tail.start ? offset : offset - parts.tail.start + layout.room.end();
}

}  // namespace omfs
