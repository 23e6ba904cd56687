#include "translator/clone/clone_plan.h"

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "translator/clone/fresh_volume.h"

namespace omfs {
namespace {

// What 28-bit sector numbers reach.
constexpr uint64_t kOldDriveLimit = kSectorSize << 28;

std::string exactly(uint64_t bytes) {
  return fmt::format("{} bytes ({})", bytes, format_size(bytes));
}

void require_fit(const CloneRequest& request, const DiskParts& parts, const TargetDisk& target,
                 const ClonePlan& plan) {
  if (plan.least_size > most_usable(parts)) {
    throw Error(
        "{}: its content needs {}, more than such a disk can describe; omfs-export saves "
        "the files",
        request.image, exactly(plan.least_size));
  }
  if (plan.size >= plan.least_size) return;
  throw Error("{}: the content needs {}, and does not fit in {}; {}{}", request.target,
              exactly(plan.least_size), exactly(plan.size),
              request.size           ? "raise the size"
              : target.is_in_place() ? "use a larger drive"
                                     : "give --size",
              request.reading.salvage ? ", or leave out --salvage, which adds deleted files" : "");
}

}  // namespace

ClonePlan plan_clone(const CloneRequest& request, const DiskParts& parts, const Listing& listing,
                     const TargetDisk& target, Reporter& reporter) {
  const Geometry& source = parts.volume->volume.geometry;
  const uint64_t needed = FreshVolume::bytes_needed(source, listing);
  ClonePlan plan;
  plan.least_size = size_for_room(parts, needed);
  plan.size = target.size().value_or(std::max(parts.size, plan.least_size));
  require_fit(request, parts, target, plan);
  if (parts.table.kind != TableKind::none) target.require_small_sectors();
  if (plan.size > most_usable(parts)) {
    reporter.report(Severity::warning,
                    fmt::format("{}: only its first {} are used, the most that such a disk can "
                                "describe",
                                request.target, format_size(most_usable(parts))));
  }
  plan.layout = lay_out_disk(parts, std::min(plan.size, most_usable(parts)));
  if (plan.layout.end > kOldDriveLimit) {
    reporter.report(Severity::warning,
                    fmt::format("{}: the clone reaches past 137 GB, and a device of that age may "
                                "not; a size of 137GB or less stays within its reach",
                                request.target));
  }
  plan.geometry = FreshVolume::geometry_in(source, plan.layout.room.length);
  plan.free_bytes = plan.geometry.bytes() - FreshVolume::bytes_used(plan.geometry, listing);
  return plan;
}

std::string describe(const ClonePlan& plan, const DiskParts& parts, const Listing& listing) {
  std::string text;
  const auto row = [&](std::string_view name, std::string_view value) {
    text += fmt::format("{:<16}{}\n", name, value);
  };
  const auto kept = [&](Range from) {
    if (from.length == 0) return;
    row("copy:", fmt::format("{} from byte {} to byte {}", exactly(from.length), from.start,
                             new_offset(parts, plan.layout, from.start)));
  };
  row("target:", exactly(plan.size));
  kept(parts.head);
  row("lay out:",
      fmt::format("{} at byte {}, in {} blocks where it had {}",
                  parts.lone ? "the volume" : fmt::format("volume {}", parts.volume->place.number),
                  plan.layout.room.start, plan.geometry.blocks,
                  parts.volume->volume.geometry.blocks));
  row("  holds:", describe(listing.totals()));
  row("  free:", exactly(plan.free_bytes));
  kept(parts.tail);
  for (size_t i = 0; i < plan.layout.partitions.size(); ++i) {
    const Partition& partition = plan.layout.partitions[i];
    row(fmt::format("partition {}:", partition.number),
        fmt::format("{} at byte {}, {}",
                    partition.bytes == parts.table.partitions[i].bytes ? "stays" : "will be",
                    partition.bytes.start, exactly(partition.bytes.length)));
  }
  row("size needed:", exactly(plan.least_size));
  return text;
}

}  // namespace omfs
