#include "engine/disk/internal/table_hints.h"

#include <fmt/core.h>

#include "engine/disk/internal/foreign.h"
#include "engine/disk/scan.h"
#include "engine/disk/signature.h"

namespace omfs {
namespace {

bool holds(const Partition& partition, uint64_t start) {
  return start >= partition.bytes.start &&
         start - partition.bytes.start < std::max(partition.bytes.length, kSectorSize);
}

}  // namespace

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

std::vector<uint64_t> TableHints::starts_after(uint64_t end) {
  constexpr uint64_t kTrack = 63 * kSectorSize;
  return {end, round_up(end, kTrack), round_up(end, kMiB), round_up(end, 255 * kTrack)};
}

uint64_t TableHints::end_of_partitions() const {
  uint64_t end = 0;
  for (const Partition& partition : table_.partitions) end = std::max(end, partition.bytes.end());
  return end;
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
    return !recognise(*image_, partition.bytes.start);
  });
}

bool TableHints::number(std::map<uint64_t, VolumePlace>& places,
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
  for (auto& [start, place] : places) {
    const auto listed = std::find_if(
        table_.partitions.begin(), table_.partitions.end(),
        [start = start](const Partition& partition) { return partition.bytes.start == start; });
    if (listed != table_.partitions.end()) {
      place.number = listed->number;
      place.partition_bytes = listed->bytes.length;
      continue;
    }
    const auto around = std::find_if(
        left.begin(), left.end(),
        [start = start](const Partition& partition) { return holds(partition, start); });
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
  const std::optional<Signature> signature = recognise(*image_, partition.bytes.start);
  const std::string state = signature ? fmt::format("holds {}", signature->description)
                            : partition.bytes.start >= image_->size()
                                ? "lies past the end of the image, which is cut short"
                                : "holds no OMFS volume that can be found";
  reporter_.report(
      signature ? Severity::warning : Severity::loss,
      fmt::format("{}: partition {} {}; it is left out", image_->name(), partition.number, state));
}

}  // namespace omfs
