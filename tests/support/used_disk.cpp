#include "tests/support/used_disk.h"

#include "engine/device/slice_device.h"
#include "engine/write/editor.h"

namespace omfs::test {
namespace {

class History {
 public:
  History(UsedDisk& disk, Range place, const DevicePtr& device, Random& random)
      : disk_(disk), place_(place), random_(random), volume_(volume_of(device)) {
    Reporter silent;
    editor_ = Editor::open(volume_, silent);
  }

  void run(int steps) {
    disk_.folders.push_back(bytes_of_blocks(geometry().copies_of(geometry().root_folder)));
    for (int step = 0; step < steps; ++step) {
      const uint64_t choice = random_.below(20);
      if (choice < 2 || (step == 0 && geometry().has_bitmap())) {
        add_folder();
      } else if (choice < 14 || files_.empty()) {
        add_file(random_.among(folders_), fmt::format("{:03x}", step));
      } else if (choice < 19) {
        const File file = remove(random_.below(files_.size()));
        if (choice < 16) add_file(file.folder, file.name);
      } else {
        remove_folder();
      }
      if (random_.below(3) != 0) editor_->commit();
    }
    editor_->close();
  }

 private:
  struct File {
    NodeId folder;
    std::string name;
    size_t version;
  };

  const Geometry& geometry() const { return volume_.geometry; }
  Range bytes_of_blocks(Range run) const {
    return {place_.start + geometry().offset_of(run.start), geometry().offset_of(run.length)};
  }

  void add_folder() {
    if (editor_->free_blocks() < 16) return;
    folders_.push_back(editor_->mkdir(random_.among(folders_), fmt::format("_{:05x}", ++made_), 0));
    disk_.folders.push_back(
        bytes_of_blocks(geometry().copies_of(editor_->entry(folders_.back()).block)));
  }

  void add_file(NodeId folder, const std::string& name) {
    const size_t size = 1 + random_.below(random_.below(4) == 0 ? 600'000 : 90'000);
    Version version{
        .bytes = {}, .time_ms = 1000 * (1 + disk_.versions.size()), .order = volume_.order};
    version.is_media = random_.below(3) != 0 && size > 5000;
    version.bytes = !version.is_media         ? random_.bytes(size % 3000)
                    : geometry().has_bitmap() ? fake_tune(random_, size)
                                              : fake_recording(random_, size);
    if (geometry().blocks_for(size) + 16 > editor_->free_blocks() / 2) return;
    const NodeId id = editor_->create(folder, name, version.time_ms);
    if (random_.below(2) == 0) editor_->truncate(id, version.bytes.size());
    editor_->write(id, 0, bytes_of(version.bytes));
    editor_->commit();
    const Entry& entry = editor_->entry(id);
    for (const Range part : editor_->space().locate(entry, {0, entry.size}))
      version.data.push_back({place_.start + part.start, part.length});
    for (uint64_t copy = 0; copy < geometry().mirrors; ++copy)
      version.inode.push_back(
          {bytes_of_blocks({entry.block + copy, 1}).start, geometry().sysblock_size});
    version.continued = !entry.continuations.empty();
    files_.push_back({folder, name, disk_.versions.size()});
    disk_.versions.push_back(std::move(version));
  }

  File remove(size_t index) {
    File file = files_[index];
    files_.erase(files_.begin() + static_cast<ptrdiff_t>(index));
    editor_->unlink(file.folder, file.name);
    disk_.versions[file.version].deleted = true;
    return file;
  }

  // The newest has no folders in it.
  void remove_folder() {
    if (folders_.size() == 1) return;
    const NodeId folder = folders_.back();
    folders_.pop_back();
    for (size_t index = files_.size(); index-- > 0;) {
      if (files_[index].folder == folder) remove(index);
    }
    editor_->rmdir(editor_->parent_of(folder), std::string(editor_->entry(folder).name));
  }

  UsedDisk& disk_;
  Range place_;
  Random& random_;
  Volume volume_;
  std::unique_ptr<Editor> editor_;
  std::vector<NodeId> folders_{kRootId};
  std::vector<File> files_;
  unsigned made_ = 0;
};

}  // namespace

std::string fake_tune(Random& random, size_t size) {
  using namespace std::string_literals;
  return "ID3\3\0\0\0\0\0\x10"s + random.bytes(size - 10);
}

std::string fake_recording(Random& random, size_t size) {
  std::string bytes = random.bytes(size);
  const Bytes all(reinterpret_cast<uint8_t*>(bytes.data()), size);
  for (uint64_t at = 0; at + 14 <= size; at += 2048) {
    const uint64_t clock = at / 16;
    store_be<uint32_t>(all, at, 0x1BA);
    store_be<uint64_t>(all, at + 4,
                       0x4400'0400'0401'0000 | (clock >> 15) << 43 | (clock & 0x7FFF) << 27);
  }
  return bytes;
}

void use_volume(UsedDisk& disk, Range place, const FormatOptions& format, bool clear, int steps,
                Random& random) {
  const auto device = std::make_shared<SliceDevice>(disk.image, place, "volume");
  Builder builder(device, format, place.length);
  if (clear) builder.invalidate();
  builder.finish();
  History(disk, place, device, random).run(steps);
}

UsedDisk used_disk(Random& random) {
  const bool karma = random.below(2) == 0;
  const uint64_t start = random.below(2) == 0 ? 0 : karma ? 32 * kKiB : 63 * kSectorSize;
  UsedDisk disk{std::make_shared<MemoryDevice>("used.img", Buffer(start + 8 * kMiB)),
                {start, 8 * kMiB},
                {},
                {},
                {}};
  disk.format.block_size = (karma ? 2048U : 4096U) << random.below(karma ? 3 : 4);
  disk.format.bitmap = karma;
  if (!karma && random.below(4) != 0) disk.format.order = ByteOrder::swapped;
  if (start != 0) {
    const Bytes entry = disk.image->bytes().subspan(karma ? 270 : 446);
    entry[4] = 0x4D;
    store_le<uint32_t>(entry, 8, start / kSectorSize);
    store_le<uint32_t>(entry, 12, disk.volume.length / kSectorSize);
    store_le<uint16_t>(disk.image->bytes(), 510, karma ? 0xAB56 : 0xAA55);
  }
  use_volume(disk, disk.volume, disk.format, false, 30 + static_cast<int>(random.below(120)),
             random);
  return disk;
}

}  // namespace omfs::test
