// Builds, reads, edits and repairs a volume as a user of version 1 would. It must never need a
// change.
#include <iostream>

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "engine/check/check.h"
#include "engine/device/open_device.h"
#include "engine/write/builder.h"
#include "engine/write/editor.h"
#include "engine/write/repair.h"

namespace {

using namespace omfs;

Volume open(const DevicePtr& image) {
  Reporter silent;
  return open_volume(only_volume(image, {std::nullopt, std::nullopt, false}, silent), false,
                     silent);
}

void show(std::string_view title, const DevicePtr& image) {
  Reporter silent;
  const Volume volume = open(image);
  const Catalog catalog = read_catalog(volume, {Search::all, true}, silent);
  std::set<std::string> lines;
  for (uint32_t index = 1; index < catalog.entries.size(); ++index) {
    const Entry& entry = catalog.entries[index];
    if (!entry.linked) continue;
    Buffer bytes(entry.size);
    if (!entry.is_folder)
      volume.device->read(volume.geometry.offset_of(entry.extents[0].start), bytes);
    lines.insert(path_of(catalog.entries, index) + (entry.is_folder ? "/" : "=") +
                 printable(text_of(bytes)));
  }
  std::cout << title << ':';
  for (const std::string& line : lines) std::cout << ' ' << line;
  std::cout << '\n';
}

void build(const DevicePtr& image) {
  Builder builder(image, {4096, 8, "label", ByteOrder::plain, true}, image->size());
  Staging& staging = builder.staging();
  staging.append(staging.add(staging.add(0, "album", true), "one", false), bytes_of("first"));
  staging.append(staging.add(0, "note", false), bytes_of("kept"));
  builder.finish();
}

void edit(const DevicePtr& image) {
  Reporter silent;
  const std::unique_ptr<Editor> editor = Editor::open(open(image), silent);
  const NodeId album = editor->find(kRootId, "album").value();
  editor->write(editor->find(album, "one").value(), 5, bytes_of(", and more"));
  editor->rename(album, "one", album, "two");
  editor->write(editor->create(kRootId, "new", 1000), 0, bytes_of("made"));
  editor->unlink(kRootId, "note");
  editor->close();
}

size_t damage_and_repair(const DevicePtr& image) {
  Reporter silent;
  const Volume volume = open(image);
  image->write_zeros({volume.geometry.offset_of(volume.geometry.root_folder), kSectorSize});
  Catalog catalog = check_volume(volume, Search::held, silent);
  const size_t faults = catalog.findings.size();
  if (!obstacle_to_repair(catalog).empty() || catalog.findings.at(0).fault != Fault::bad_copy)
    throw Error("the check found {}", traits_of(catalog.findings.at(0).fault).name);
  repair_volume(volume, std::move(catalog), silent);
  return faults;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) throw UsageError("usage: released-program IMAGE");
  const DevicePtr image = open_device(argv[1], Access::write);
  build(image);
  show("built", image);
  edit(image);
  show("edited", image);
  show("repaired " + format_count(damage_and_repair(image), "fault"), image);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
