#include <fmt/core.h>

#include "translator/host/json.h"
#include "translator/image/libraries.h"
#include "translator/tools/command.h"
#include "translator/tree/listing.h"

namespace omfs {
namespace {

std::string_view name_of(ByteOrder order) {
  return order == ByteOrder::plain ? "plain" : "swapped";
}

std::string_view describe_table(const Disk& disk) {
  switch (disk.table.kind) {
    case TableKind::karma:
      return "Rio Karma label";
    case TableKind::mbr:
      return "MBR";
    case TableKind::swapped_mbr:
      return "MBR, swapped";
    default:
      return disk.scanned ? "none; the volumes were found by a search" : "none; one bare volume";
  }
}

std::string size_and_bytes(uint64_t bytes) {
  return fmt::format("{} ({} bytes)", format_size(bytes), bytes);
}

void print_text(const Device& image, const ShownDisk& shown,
                const std::optional<DeviceContent>& device) {
  const auto row = [](std::string_view name, std::string_view value) {
    print(fmt::format("{:<16}{}\n", name, printable(value)));
  };
  row("image:", image.name());
  row("size:", size_and_bytes(image.size()));
  row("device:", device ? fmt::format("seems to be a {}, with {}", device->kind.name,
                                      format_count(device->items, device->kind.item))
                        : "unknown");
  row("table:", describe_table(shown.disk));
  for (const Partition& partition : shown.disk.table.partitions) {
    row(fmt::format("  partition {}:", partition.number),
        fmt::format("type 0x{:02x}, at byte {}, {}", partition.type, partition.bytes.start,
                    size_and_bytes(partition.bytes.length)));
  }
  for (const ShownVolume& volume : shown.volumes) {
    const Geometry& geometry = volume.volume.geometry;
    print(volume.place.number == 0 ? "\nvolume\n"
                                   : fmt::format("\nvolume {0} (p{0}/)\n", volume.place.number));
    row("  offset:", std::to_string(volume.place.offset));
    row("  size:", size_and_bytes(geometry.bytes()));
    row("  label:", geometry.label);
    row("  byte order:", name_of(volume.volume.order));
    row("  blocks:", fmt::format("{} of {} bytes, in clusters of {}", geometry.blocks,
                                 geometry.block_size, geometry.cluster_size));
    row("  sysblocks:", fmt::format("{} bytes, {} of each", geometry.sysblock_size,
                                    format_count(geometry.mirrors, "mirror")));
    row("  bitmap:", geometry.has_bitmap() ? fmt::format("at block {}", geometry.bitmap) : "none");
    row("  holds:", describe(Listing(volume.root).totals()));
    row("  free:", size_and_bytes(volume.free_bytes));
  }
}

Json volume_as_json(const ShownVolume& volume, const Charset& charset) {
  const Geometry& geometry = volume.volume.geometry;
  const Totals totals = Listing(volume.root).totals();
  Json object{{"number", volume.place.number == 0 ? Json() : Json(volume.place.number)},
              {"offset", volume.place.offset},
              {"size", geometry.bytes()},
              {"byte_order", name_of(volume.volume.order)},
              {"blocks", geometry.blocks},
              {"block_size", geometry.block_size},
              {"sysblock_size", geometry.sysblock_size},
              {"cluster_size", geometry.cluster_size},
              {"mirrors", geometry.mirrors},
              {"bitmap", geometry.has_bitmap()},
              {"files", totals.files},
              {"folders", totals.folders},
              {"file_bytes", totals.bytes},
              {"free_bytes", volume.free_bytes},
              {"karma_library", is_karma(volume)}};
  set_name(object, "label", geometry.label, charset);
  return object;
}

void print_json(const Device& image, const ShownDisk& shown,
                const std::optional<DeviceContent>& device, const Charset& charset) {
  Json object;
  set_name(object, "image", image.name(), charset);
  object["size"] = image.size();
  object["device"] = device ? Json(device->kind.key) : Json();
  if (device) object[fmt::format("{}s", device->kind.item)] = device->items;
  object["table"] = name_of(shown.disk.table.kind);
  object["scanned"] = shown.disk.scanned;
  object["partitions"] = Json::array();
  for (const Partition& partition : shown.disk.table.partitions) {
    object["partitions"].push_back({{"number", partition.number},
                                    {"type", partition.type},
                                    {"offset", partition.bytes.start},
                                    {"size", partition.bytes.length}});
  }
  for (const ShownVolume& volume : shown.volumes)
    object["volumes"].push_back(volume_as_json(volume, charset));
  print(to_text(object, 2) + "\n");
}

}  // namespace
}  // namespace omfs

// NOLINTNEXTLINE(bugprone-exception-escape): run_command() catches what the lambdas throw
int main(int argc, char** argv) {
  using namespace omfs;
  ReadingOptions reading;
  bool json = false;
  const auto run = [&](const Operands& operands, Console& console) {
    const DevicePtr image = open_image(operands[0], reading, console);
    const ShownDisk shown = read_disk(image, reading, FreeSpace::count, console);
    for (const ShownVolume& volume : shown.volumes) {
      report_all_notes(Listing(volume.place.number == 0 ? volume.root : join_volumes({&volume, 1})),
                       MissingBytes::report, console);
    }
    const std::optional<DeviceContent> device = device_of(shown, console);
    console.clear_progress();
    json ? print_json(*image, shown, device, Charset(reading.charset))
         : print_text(*image, shown, device);
    flush_output();
    if (!reading.library) hint_at_library(shown, console);
    console.summarise(
        fmt::format("{} has {}", image->name(), format_count(shown.volumes.size(), "volume")));
    return std::nullopt;
  };
  return run_command(
      {.name = "omfs-info",
       .operands = "IMAGE",
       .fewest_operands = 1,
       .most_operands = 1,
       .purpose = "Shows the device, the partition table and the volumes of an OMFS image.",
       .example = "omfs-info karma.img",
       .options =
           join({{switch_option("json", "as a JSON object", json)}, reading_options(reading)}),
       .run = run},
      argc, argv);
}
