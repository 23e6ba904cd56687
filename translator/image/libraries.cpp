#include "translator/image/libraries.h"

#include <array>

#include "engine/base/error.h"
#include "translator/karma/library.h"

namespace omfs {
namespace {

struct DeviceLibrary {
  std::string_view device;
  std::string_view shows;
  bool (*is_on)(const ShownVolume&);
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

constexpr auto kLibraries = std::to_array<DeviceLibrary>({
    {"Rio Karma", "its music by artist, album and title", is_karma, open_karma},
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

void hint_at_library(const ShownDisk& disk, Reporter& reporter) {
  if (const DeviceLibrary* library = library_on(disk)) {
    reporter.report(Severity::hint, fmt::format("this is a {}; the library option shows {}",
                                                library->device, library->shows));
  }
}

NodePtr open_library(ShownDisk& disk, const std::string& image, const ReadingOptions& options,
                     Reporter& reporter) {
  const DeviceLibrary* library = library_on(disk);
  if (library == nullptr) {
    throw Error(
        "{}: has no fids0 folder, so it holds no Karma library; leave out the library option, or "
        "add salvage if it is damaged",
        image);
  }
  return library->open(disk, image, options, reporter);
}

}  // namespace omfs
