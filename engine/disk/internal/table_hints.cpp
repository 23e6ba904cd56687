#include "engine/disk/internal/table_hints.h"

#include <fmt/core.h>

#include "engine/disk/internal/foreign.h"
#include "engine/disk/internal/frames.h"
#include "engine/disk/scan.h"
#include "engine/disk/signature.h"

namespace omfs {
namespace {

bool holds(const Partition& partition, uint64_t start) {
  return start >= partition.bytes.start &&
         start - partition.bytes.start < std::max(partition.bytes.length, kSectorSize);
}

}  // namespace

void look_around(const PartitionTable& table,
                 const std::function<std::optional<Range>(uint64_t, const Partition*)>& look) {
  constexpr uint64_t kTrack = 63 * kSectorSize;
  std::set<uint64_t> ends{kSectorSize};
  RangeSet seen;
  size_t volumes = 0;
  for (const Partition& partition : table.partitions) {
    ends.insert(partition.bytes.end());
    const std::optional<Range> volume = look(partition.bytes.start, &partition);
    // Where the size is unknown, only a search can tell the partition's volume from an older one.
    const bool is_sized = volume && volume->length != 0;
    seen.add(is_sized ? intersection(*volume, partition.bytes) : partition.bytes);
    seen.add({partition.bytes.start, 1});
    if (is_sized) ends.insert(volume->end());
    if (volume) ++volumes;
  }
  if (volumes == 0) return;
  // The set only gains later ends.
  for (auto end = ends.begin(); end != ends.end() && volumes < kMostVolumes; ++end) {
    for (const uint64_t unit : {kSectorSize, kTrack, kMiB, 255 * kTrack}) {
      const uint64_t start = round_up(*end, unit);
      if (seen.covers({start, 1})) continue;
      seen.add({start, 1});
      if (const std::optional<Range> volume = look(start, nullptr)) {
        seen.add(*volume);
        ends.insert(volume->end());
        ++volumes;
        break;
      }
    }
  }
}

PartitionTable read_table(const DevicePtr& image) {
  Buffer sector(kSectorSize);
  if (volume_at(image, 0, false) || !image->try_read(0, sector)) return {};
  return decode_partition_table(sector);
}

TableHints::TableHints(const DevicePtr& image, Reporter& reporter)
    : image_(image), reporter_(reporter), table_(read_table(image)) {}

std::vector<uint64_t> TableHints::starts() const {
  std::vector<uint64_t> all{0};
  for (const Partition& partition : table_.partitions) all.push_back(partition.bytes.start);
  return all;
}

bool TableHints::lists(uint64_t start) const {
  return std::any_of(table_.partitions.begin(), table_.partitions.end(),
                     [&](const Partition& partition) { return partition.bytes.start == start; });
}

std::optional<uint64_t> TableHints::room_at(uint64_t start) const {
  const bool is_stated = volume_at(image_, start, true).has_value();
  uint64_t room = kNone;
  for (const Partition& partition : table_.partitions) {
    const Range bytes = partition.bytes;
    if (bytes.start == start && !is_stated) room = std::min(room, bytes.length);
    if (bytes.start > start &&
        (volume_at(image_, bytes.start, true) || recognise(*image_, bytes.start)))
      room = std::min(room, bytes.start - start);
  }
  return room == kNone ? std::nullopt : std::optional(room);
}

std::vector<Partition> TableHints::vacant(const std::map<uint64_t, VolumePlace>& places) const {
  std::vector<Partition> partitions = table_.partitions;
  std::erase_if(partitions, [&](const Partition& partition) {
    const auto* first = &*std::find_if(
        table_.partitions.begin(), table_.partitions.end(),
        [&](const Partition& each) { return each.bytes.start == partition.bytes.start; });
    return (places.contains(partition.bytes.start) && first->number == partition.number) ||
           (table_.kind == TableKind::karma && partition.type != kOmfsPartitionType);
  });
  return partitions;
}

bool TableHints::has_unexplained(const std::map<uint64_t, VolumePlace>& places) const {
  const std::vector<Partition> partitions = vacant(places);
  return std::any_of(partitions.begin(), partitions.end(), [&](const Partition& partition) {
    return !other_content(*image_, partition);
  });
}

bool TableHints::number(std::map<uint64_t, VolumePlace>& places, const std::set<uint64_t>& hinted,
                        std::optional<unsigned> chosen) const {
  const bool fits =
      std::any_of(table_.partitions.begin(), table_.partitions.end(), [&](const Partition& each) {
        return places.contains(each.bytes.start) || recognise(*image_, each.bytes.start);
      });
  if (places.size() == 1 && places.contains(0) && !lists(0)) return false;
  if (!fits && !table_.partitions.empty()) {
    reporter_.report(Severity::warning,
                     fmt::format("{}: no entry of the partition table leads to anything, so it is "
                                 "disregarded",
                                 image_->name()));
  }
  std::vector<Partition> left = fits ? vacant(places) : std::vector<Partition>();
  unsigned last_number = fits ? table_.partitions.back().number : 0;
  bool searched = false;
  std::vector<uint64_t> starts;
  starts.reserve(places.size());
  for (const auto& item : places) starts.push_back(item.first);
  std::stable_partition(starts.begin(), starts.end(),
                        [&](uint64_t start) { return hinted.contains(start); });
  for (const uint64_t start : starts) {
    VolumePlace& place = places.at(start);
    const auto listed =
        std::find_if(table_.partitions.begin(), table_.partitions.end(),
                     [&](const Partition& partition) { return partition.bytes.start == start; });
    if (listed != table_.partitions.end()) {
      place.number = listed->number;
      place.partition_bytes = listed->bytes.length;
      continue;
    }
    const auto around = std::find_if(left.begin(), left.end(), [&](const Partition& partition) {
      return holds(partition, start);
    });
    place.number = around != left.end() ? around->number : ++last_number;
    if (around != left.end()) left.erase(around);
    searched = true;
    reporter_.report(Severity::warning,
                     fmt::format("{}: no partition table lists the volume at byte {}; a search "
                                 "found it, and it is volume {}",
                                 image_->name(), start, place.number));
  }
  for (const Partition& partition : left) {
    if (chosen.value_or(partition.number) == partition.number) report_vacant(partition);
  }
  return searched;
}

void TableHints::report_vacant(const Partition& partition) const {
  const std::optional<std::string_view> content = other_content(*image_, partition);
  const std::string state = content ? fmt::format("holds {}", *content)
                            : partition.bytes.start >= image_->size()
                                ? "lies past the end of the image, which is cut short"
                                : "holds no OMFS volume that can be found";
  reporter_.report(
      content ? Severity::warning : Severity::loss,
      fmt::format("{}: partition {} {}; it is left out", image_->name(), partition.number, state));
}

}  // namespace omfs
