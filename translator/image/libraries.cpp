#include "translator/image/libraries.h"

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
  bool (*is_on)(const ShownVolume&);
  bool (*has_other_sign)(const ShownDisk&);  // of the device, where there is no library
  uint64_t (*count)(const ShownVolume&, Reporter&);
  NodePtr (*open)(ShownDisk&, const std::string& image, const ReadingOptions&, Reporter&);
};

NodePtr open_karma(ShownDisk& disk, const std::string& image, const ReadingOptions& options,
                   Reporter& reporter) {
  std::vector<ShownVolume>& volumes = disk.volumes;
  LibraryOptions library{.charset = options.charset, .salvage = options.salvage};
  for (const ShownVolume& volume : volumes) {
    if (!is_karma(volume)) library.left_out.push_back(volume.root);
  }
  std::erase_if(volumes, [](const ShownVolume& volume) { return !is_karma(volume); });
  for (; volumes.size() > 1; volumes.pop_back()) {
    reporter.report(Severity::warning,
                    fmt::format("{0}: volume {1} has a library too; volume={1} shows it", image,
                                volumes.back().place.number));
  }
  return library_of(volumes[0].root, library, reporter);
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
     is_karma,
     has_karma_label,
     tunes_on,
     open_karma},
    {{"replaytv", "ReplayTV", "recording"},
     "its recordings by show, date and title",
     has_recordings,
     has_guide,
     recordings_on,
     open_replaytv},
});

const DeviceLibrary* library_on(const ShownDisk& disk) {
  const auto* match =
      std::find_if(kLibraries.begin(), kLibraries.end(), [&](const DeviceLibrary& library) {
        return std::any_of(disk.volumes.begin(), disk.volumes.end(), library.is_on);
      });
  return match == kLibraries.end() ? nullptr : match;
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
    if (library->is_on(volume)) content.items += library->count(volume, reporter);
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
