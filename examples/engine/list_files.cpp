// list-files IMAGE: the size and path of each file, with nothing but the engine.
#include <iostream>

#include "engine/base/text.h"
#include "engine/device/open_device.h"
#include "engine/read/catalog.h"

int main(int argc, char** argv) try {
  if (argc != 2) throw std::invalid_argument("usage: list-files IMAGE");
  omfs::Reporter silent;
  const omfs::DevicePtr image = omfs::open_device(argv[1], omfs::Access::read);
  for (const omfs::VolumePlace& place : omfs::find_volumes(image, {}, silent).volumes) {
    const omfs::Catalog catalog =
        omfs::read_catalog(omfs::open_volume(place, false, silent), {}, silent);
    for (uint32_t index = 0; index < catalog.entries.size(); ++index) {
      if (catalog.entries[index].is_folder) continue;
      std::cout << catalog.entries[index].size << ' '
                << omfs::printable(omfs::path_of(catalog.entries, index)) << '\n';
    }
    for (const omfs::Finding& finding : catalog.findings)
      std::cerr << omfs::printable(finding.text) << '\n';
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << omfs::printable(error.what()) << '\n';
  return 2;
}
