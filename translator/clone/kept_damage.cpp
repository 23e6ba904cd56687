#include "translator/clone/kept_damage.h"

#include <fmt/core.h>

#include "engine/base/text.h"
#include "translator/tree/listing.h"

namespace omfs {
namespace {

// `unreadable` counts from the start of the content's device.
RangeSet damage_in(const Content& content, const RangeSet& unreadable) {
  RangeSet bytes;
  for (uint64_t position = 0; position < content.size();) {
    const Content::Run run = content.run_at(position, content.size());
    if (run.offset == kNone) {
      bytes.add(run.bytes);
    } else {
      for (const Range bad : unreadable.present_in({run.offset, run.bytes.length}))
        bytes.add({position + bad.start - run.offset, bad.length});
    }
    position = run.bytes.end();
  }
  return bytes;
}

// Whether any is in a sysblock or the bitmap, where a device would meet it.
bool touches_metadata(const Volume& volume, const RangeSet& unreadable) {
  const Geometry& geometry = volume.geometry;
  const auto touches = [&](uint64_t address) {
    for (uint32_t copy = 0; copy < geometry.mirrors; ++copy) {
      if (unreadable.intersects({geometry.offset_of(address + copy), geometry.sysblock_size}))
        return true;
    }
    return false;
  };
  Reporter silent;
  const Entries entries = read_catalog(volume, {.search = Search::none}, silent).entries;
  return unreadable.intersects({0, kSectorSize}) || touches(geometry.root_block) ||
         unreadable.intersects(geometry.bytes_of(geometry.bitmap_blocks())) ||
         std::any_of(entries.begin(), entries.end(), [&](const Entry& entry) {
           return (entry.block != kNone && touches(entry.block)) ||
                  std::any_of(entry.continuations.begin(), entry.continuations.end(), touches);
         });
}

void report_volume(const ShownVolume& volume, const RangeSet& unreadable, Reporter& reporter) {
  const Listing listing(join_volumes({&volume, 1}));
  bool in_files = false;
  for (uint32_t item = 0; item < listing.size(); ++item) {
    const Node& node = listing.node(item);
    // What only a search shows is not restored here; its blocks are copied like free ones.
    if (node.origin == Origin::deleted || node.origin == Origin::carved) continue;
    report_notes(listing, item, MissingBytes::leave_to_the_copy, reporter);
    if (node.content.size() == 0 || &node.content.device() != volume.volume.device.get()) continue;
    const RangeSet damage = damage_in(node.content, unreadable);
    in_files |= !damage.empty();
    report_zeroed(listing.path(item), damage, reporter);
  }
  if (unreadable.empty()) return;
  const bool in_metadata = touches_metadata(volume.volume, unreadable);
  reporter.report(
      in_metadata ? Severity::loss : Severity::warning,
      fmt::format("volume {} is copied as it is, with zeros for {} that cannot be read{}",
                  volume.place.number, format_size(unreadable.total()),
                  in_metadata ? "; some is metadata, so run fsck.omfs -y on the clone"
                  : in_files  ? ""
                              : "; none of that is in use"));
}

}  // namespace

void report_zeroed(std::string_view path, const RangeSet& bytes, Reporter& reporter) {
  if (bytes.empty()) return;
  reporter.report(Severity::loss,
                  fmt::format("/{}: bytes {} are unreadable, and are written as zeros", path,
                              format_ranges(bytes.ranges())));
}

void report_kept_damage(const ShownDisk& shown, const DiskParts& parts, RangeSet unreadable,
                        Reporter& reporter) {
  for (const ShownVolume& volume : shown.volumes) {
    if (&volume == parts.volume) continue;
    const Range place{volume.place.offset, volume.volume.geometry.bytes()};
    RangeSet own;
    for (const Range bad : unreadable.present_in(place))
      own.add({bad.start - place.start, bad.length});
    unreadable.remove(place);
    report_volume(volume, own, reporter);
  }
  if (unreadable.empty()) return;
  reporter.report(Severity::loss,
                  fmt::format("bytes {} of the disk, outside its volumes, are unreadable, and are "
                              "written as zeros; a device may keep firmware there",
                              format_ranges(unreadable.ranges())));
}

}  // namespace omfs
