#include "engine/disk/internal/layers.h"

#include <fmt/core.h>

namespace omfs {
namespace {

// mkfs.omfs clears this much, whatever the new volume needs.
constexpr uint64_t kFormatClears = 5 * kMiB;

// Finds the file that holds a byte. Several may claim it.
class FileIndex {
 public:
  explicit FileIndex(std::span<const Frame> frames) {
    for (const Frame& frame : frames) {
      for (const FileRun& run : frame.runs) {
        if (run.used >= kSectorSize) runs_.emplace_back(&run, &frame);
      }
    }
    std::sort(runs_.begin(), runs_.end(), [](const Item& a, const Item& b) {
      return a.first->blocks.start < b.first->blocks.start;
    });
    for (const Item& item : runs_)
      ends_.push_back(std::max(ends_.empty() ? 0 : ends_.back(), item.first->bytes().end()));
  }

  // Whether `accepts` is true for a run that holds `offset` and is not one of `own`'s.
  template <typename Accepts>
  bool any_at(uint64_t offset, const Frame* own, const Accepts& accepts) const {
    constexpr size_t kMostLookedAt = 256;  // against files that all claim the same blocks
    size_t index = static_cast<size_t>(
        std::partition_point(runs_.begin(), runs_.end(),
                             [&](const Item& item) { return item.first->blocks.start <= offset; }) -
        runs_.begin());
    const auto first =
        static_cast<size_t>(std::upper_bound(ends_.begin(), ends_.end(), offset) - ends_.begin());
    const auto is_it = [&](const Item& item) {
      const FileRun& run = *item.first;
      return item.second != own && offset < run.bytes().end() &&
             accepts(run, run.position + offset - run.blocks.start);
    };
    if (first < index && is_it(runs_[first])) return true;
    for (size_t looked = 0; index > first && looked < kMostLookedAt; ++looked) {
      if (is_it(runs_[--index])) return true;
    }
    return false;
  }

 private:
  using Item = std::pair<const FileRun*, const Frame*>;

  std::vector<Item> runs_;
  std::vector<uint64_t> ends_;  // the highest so far
};

class Nesting {
 public:
  Nesting(const Evidence& evidence, std::span<const Frame> frames)
      : evidence_(evidence), files_(frames) {
    for (const SeenSuperblock& superblock : evidence.superblocks)
      note_image({superblock.offset, superblock.geometry.bytes()});
    for (const Foreign& foreign : evidence.filesystems) note_image(foreign.bytes);
  }

  bool is_in_image(uint64_t offset) const {
    return files_.any_at(offset, nullptr, [&](const FileRun& run, uint64_t /*position*/) {
      return images_.contains(run.inode);
    });
  }

  bool is_in_file(uint64_t offset) const {
    return files_.any_at(offset, nullptr, [](const FileRun&, uint64_t) { return true; });
  }

  bool is_content(const Frame& frame) const {
    return std::all_of(frame.sysblocks.begin(), frame.sysblocks.end(), [&](uint32_t index) {
      const uint64_t offset = evidence_.sysblocks[index].offset;
      const auto depth = static_cast<uint64_t>(static_cast<int64_t>(offset) - frame.start);
      return files_.any_at(offset, &frame, [&](const FileRun& run, uint64_t position) {
        return images_.contains(run.inode) ||
               (position >= depth &&
                fits(position - depth, frame.stated_blocks * frame.block_size, run));
      });
    });
  }

 private:
  static bool fits(uint64_t position, uint64_t length, const FileRun& run) {
    return length <= run.file_size - position;
  }

  void note_image(Range bytes) {
    files_.any_at(bytes.start, nullptr, [&](const FileRun& run, uint64_t position) {
      return fits(position, bytes.length, run) && (images_.insert(run.inode), true);
    });
  }

  const Evidence& evidence_;
  FileIndex files_;
  std::set<uint32_t> images_;  // files, by their inode
};

Range all_of(const Frame& frame) {
  return {frame.offset(), std::max(frame.stated_blocks, frame.reach) * frame.block_size};
}

RangeSet file_bytes_of(const Frame& frame) {
  RangeSet bytes;
  for (const FileRun& run : frame.runs) bytes.add(run.bytes());
  return bytes;
}

}  // namespace

Overlay overlay_of(const Foreign& foreign) {
  Overlay overlay{Overlay::Age::newer,
                  fmt::format("{}, at byte {}", foreign.description, foreign.bytes.start),
                  {}};
  overlay.bytes.add(foreign.bytes);
  return overlay;
}

Layers::Layers(const Evidence& evidence, Frames frames, std::span<const uint64_t> anchors)
    : evidence_(evidence) {
  if (frames.frames.size() <= 1 && frames.loose.empty() && evidence.filesystems.empty()) {
    frames_ = std::move(frames.frames);
    return;
  }
  const Nesting nesting(evidence, frames.frames);
  std::vector<bool> kept;
  kept.reserve(frames.frames.size());
  for (const Frame& frame : frames.frames) {
    kept.push_back(std::count(anchors.begin(), anchors.end(), frame.offset()) != 0 ||
                   !nesting.is_content(frame));
  }
  for (const uint32_t index : frames.loose) {
    if (!nesting.is_in_file(evidence.sysblocks[index].offset)) loose_.push_back(index);
  }
  for (const Foreign& foreign : evidence.filesystems) {
    if (!nesting.is_in_image(foreign.bytes.start)) filesystems_.push_back(foreign);
  }
  for (size_t index = 0; index < kept.size(); ++index) {
    if (kept[index]) frames_.push_back(std::move(frames.frames[index]));
  }
}

bool Layers::has_in_its_files(const Frame& volume, const Frame& other) const {
  const RangeSet files = file_bytes_of(volume);
  return std::any_of(other.sysblocks.begin(), other.sysblocks.end(), [&](uint32_t index) {
    return files.covers({evidence_.sysblocks[index].offset, kHeaderSize});
  });
}

RangeSet Layers::impostors_in(const Frame& volume) const {
  RangeSet sectors;
  for (const Frame& other : frames_) {
    if (&other == &volume || other.order != volume.order) continue;
    for (const uint32_t index : other.sysblocks) {
      const Seen& seen = evidence_.sysblocks[index];
      const uint64_t depth = seen.offset - volume.offset();
      if (depth % volume.block_size == 0 &&
          depth / volume.block_size - seen.address < volume.mirrors)
        sectors.add({seen.offset, kSectorSize});
    }
  }
  return sectors;
}

// A volume that has ever held anything may have held more, anywhere, and left no trace of it.
RangeSet Layers::written_by(const Frame& volume, bool perhaps) const {
  constexpr size_t kSysblocksWhenEmpty = 2;
  RangeSet bytes;
  std::set<uint32_t> addresses;
  const auto add = [&](Range range) { bytes.add(intersection(range, volume.bytes())); };
  for (const FileRun& run : volume.runs) add(run.blocks);
  for (const uint32_t index : volume.sysblocks) {
    add({evidence_.sysblocks[index].offset, volume.block_size});
    addresses.insert(evidence_.sysblocks[index].address);
  }
  add({volume.offset(), kFormatClears + volume.stated_blocks / 8});
  if (perhaps && (addresses.size() > kSysblocksWhenEmpty || !volume.has_superblock))
    bytes.add(volume.stated_blocks != 0 ? volume.bytes() : range_between(volume.offset(), kNone));
  return bytes;
}

std::vector<Overlay> Layers::overlays_of(const Frame& volume, bool anchored,
                                         std::span<const Frame* const> volumes) const {
  using Age = Overlay::Age;
  std::vector<Overlay> overlays;
  anchored = anchored && volume.stated_blocks != 0;
  for (const Frame* other : volumes) {
    if (other == &volume || intersection(all_of(volume), all_of(*other)).length == 0) continue;
    const bool shown_newer = has_in_its_files(*other, volume);
    // Sector 0 leads to both of two that start alike, and only a superblock tells them apart.
    const bool led_to = anchored && (volume.has_superblock || other->start != volume.start);
    const bool on_top = !has_in_its_files(volume, *other) && (led_to || shown_newer);
    const bool apart = volume.stated_blocks != 0 && other->stated_blocks != 0 &&
                       intersection(volume.bytes(), other->bytes()).length == 0;
    const bool rivals = other->has_superblock && other->start > volume.start && !shown_newer;
    const Age age = apart ? Age::older : !on_top ? Age::newer : rivals ? Age::rival : Age::older;
    overlays.push_back({age, fmt::format("another OMFS volume, at byte {}", other->start),
                        written_by(*other, age == Age::newer || apart)});
  }
  const RangeSet files = filesystems_.empty() ? RangeSet() : file_bytes_of(volume);
  for (const Foreign& foreign : filesystems_) {
    // Only a volume that sector 0 still leads to is known to be newer.
    if (anchored && volume.has_superblock && !files.covers({foreign.bytes.start, kSectorSize}))
      continue;
    overlays.push_back(overlay_of(foreign));
  }
  return overlays;
}

}  // namespace omfs
