// What lies inside what, and what was written over what.
//
// The rule: bytes that are seen inside a file were written no earlier than that file. If they can
// be an image that fits in the file, they are its content. If not, they were laid over it.
#pragma once

#include <set>

#include "engine/disk/internal/frames.h"

namespace omfs {

// Something that shares a volume's place, and the bytes that it may have written.
struct Overlay {
  enum class Age {
    newer,  // or not known to be older
    rival,  // it seems older, but has its superblock inside the volume
    older,  // than the volume's live files, at least
  };

  Age age;
  std::string description;
  RangeSet bytes;
};

Overlay overlay_of(const Foreign& foreign);

// The evidence must outlive it.
class Layers {
 public:
  // Drops whatever is the content of a file. Nothing that starts at one of `anchors` is.
  Layers(const Evidence& evidence, Frames frames, std::span<const uint64_t> anchors);

  const std::vector<Frame>& frames() const { return frames_; }
  const std::vector<uint32_t>& loose() const { return loose_; }

  // What else lies where `volume` does, among `volumes` and the filesystems that no table lists.
  // A volume is `anchored` if sector 0 leads to it. All of them are among frames().
  std::vector<Overlay> overlays_of(const Frame& volume, bool anchored,
                                   std::span<const Frame* const> volumes) const;

  // The sectors of other volumes' sysblocks that, by chance, would pass for copies of its own.
  RangeSet impostors_in(const Frame& volume) const;

 private:
  bool has_in_its_files(const Frame& volume, const Frame& other) const;
  RangeSet written_by(const Frame& volume, bool perhaps) const;

  const Evidence& evidence_;
  std::vector<Frame> frames_;
  std::vector<uint32_t> loose_;
  std::vector<Foreign> filesystems_;
};

}  // namespace omfs
