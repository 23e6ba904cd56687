#include "translator/image/libraries.h"

#include <algorithm>
#include <array>

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "translator/karma/items.h"
#include "translator/karma/library.h"
#include "translator/replaytv/recordings.h"

namespace omfs {
namespace {

struct DeviceLibrary {
  DeviceKind device;
  std::string_view shows;
  bool (*is_on)(const Node& root);
  bool (*has_other_sign)(const ShownDisk&);  // of the device, where there is no library
  uint64_t (*count)(const ShownVolume&, Reporter&);
  NodePtr (*open)(ShownDisk&, const std::string& image, const ReadingOptions&, Reporter&);
};

// Where a volume shows a library. A search may also turn up what only looks like one.
enum class Sign { none, in_lost_and_found, in_tree };

Sign sign_of(bool (*is_on)(const Node&), const ShownVolume& volume) {
  if (!is_on(*volume.root)) return Sign::none;
  Node tree = *volume.root;
  std::erase_if(tree.children, [](const NodePtr& child) { return is_lost_and_found(*child); });
  return is_on(tree) ? Sign::in_tree : Sign::in_lost_and_found;
}

bool has_carved_tune(const ShownVolume& volume) { return holds_carved_tune(*volume.root); }

NodePtr open_karma(ShownDisk& disk, const std::string& image, const ReadingOptions& options,
                   Reporter& reporter) {
  const ShownVolume& music =
      *std::ranges::max_element(disk.volumes, {}, [](const ShownVolume& volume) {
        return std::tuple(sign_of(has_library, volume), is_karma(volume) || has_carved_tune(volume),
                          volume.volume.geometry.bytes());
      });
  LibraryOptions library{.charset = options.charset, .salvage = options.salvage};
  for (const ShownVolume& volume : disk.volumes) {
    if (&volume == &music) continue;
    library.left_out.push_back(volume.root);
    if (!is_karma(volume) || !holds_group(*volume.root)) continue;
    reporter.report(
        Severity::loss,
        fmt::format("{0}: volume {1} has a library too, which is left out; volume={1} shows it",
                    image, volume.place.number));
  }
  disk.volumes = {music};
  return library_of(disk.volumes[0].root, library, reporter);
}

bool has_karma_label(const ShownDisk& disk) { return disk.disk.table.kind == TableKind::karma; }

uint64_t tunes_on(const ShownVolume& volume, Reporter& reporter) {
  uint64_t tunes = 0;
  for (const LibraryItem& item : find_items(*volume.root, reporter).items) {
    if (item.content && !item.deleted && item.volume == 0 && trim(item.tags.text("type")) == "tune")
      ++tunes;
  }
  return tunes;
}

bool has_recordings(const ShownVolume& volume) { return holds_recordings(*volume.root); }

bool has_guide(const ShownDisk& disk) {
  return std::any_of(disk.volumes.begin(), disk.volumes.end(),
                     [](const ShownVolume& volume) { return holds_guide(*volume.root); });
}

uint64_t recordings_on(const ShownVolume& volume, Reporter& /*reporter*/) {
  return count_recordings(*volume.root);
}

bool is_one_volume_chosen(const ReadingOptions& options) {
  return options.volume.number || options.volume.offset;
}

NodePtr open_replaytv(ShownDisk& disk, const std::string& /*image*/, const ReadingOptions& options,
                      Reporter& reporter) {
  std::vector<NodePtr> roots;
  for (const ShownVolume& volume : disk.volumes) {
    roots.push_back(volume.root);
    if (has_recordings(volume)) continue;
    reporter.report(Severity::hint,
                    fmt::format("volume {} has no recordings, so the library leaves its files out",
                                volume.place.number));
  }
  if (is_one_volume_chosen(options) && !has_guide(disk)) {
    reporter.report(Severity::hint,
                    "the titles are usually on another volume, and are read if none is chosen");
  }
  std::erase_if(disk.volumes, [](const ShownVolume& volume) { return !has_recordings(volume); });
  return library_of_recordings(roots, options.charset, reporter);
}

constexpr auto kLibraries = std::to_array<DeviceLibrary>({
    {{"karma", "Rio Karma", "tune"},
     "its music by artist, album and title",
     has_library,
     has_karma_label,
     tunes_on,
     open_karma},
    {{"replaytv", "ReplayTV", "recording"},
     "its recordings by show, date and title",
     holds_recordings,
     has_guide,
     recordings_on,
     open_replaytv},
});

const DeviceLibrary* library_on(const ShownDisk& disk) {
  for (const Sign sign : {Sign::in_tree, Sign::in_lost_and_found}) {
    for (const DeviceLibrary& library : kLibraries) {
      for (const ShownVolume& volume : disk.volumes) {
        if (sign_of(library.is_on, volume) == sign) return &library;
      }
    }
  }
  return nullptr;
}

}  // namespace

bool is_karma(const ShownVolume& volume) { return has_library(*volume.root); }

std::optional<DeviceContent> device_of(const ShownDisk& disk, Reporter& reporter) {
  const DeviceLibrary* library = library_on(disk);
  for (const DeviceLibrary& each : kLibraries) {
    if (library == nullptr && each.has_other_sign(disk)) library = &each;
  }
  if (library == nullptr) return std::nullopt;
  DeviceContent content{library->device, 0};
  for (const ShownVolume& volume : disk.volumes) {
    if (library->is_on(*volume.root)) content.items += library->count(volume, reporter);
  }
  return content;
}

void hint_at_library(const ShownDisk& disk, Reporter& reporter) {
  if (const DeviceLibrary* library = library_on(disk)) {
    reporter.report(Severity::hint, fmt::format("this is a {}; the library option shows {}",
                                                library->device.name, library->shows));
  }
}

NodePtr open_library(ShownDisk& disk, const std::string& image, const ReadingOptions& options,
                     Reporter& reporter) {
  const DeviceLibrary* library = library_on(disk);
  if (library == nullptr && std::ranges::any_of(disk.volumes, has_carved_tune))
    return open_karma(disk, image, options, reporter);
  if (library == nullptr) {
    throw Error(
        "{}: has no fids0 folder of a Karma and no recording of a ReplayTV, so it holds no "
        "library; leave out the library option{}{}",
        image, is_one_volume_chosen(options) ? ", or let it look on every volume" : "",
        options.salvage ? "" : ", or add salvage if it is damaged");
  }
  return library->open(disk, image, options, reporter);
}

}  // namespace omfs
