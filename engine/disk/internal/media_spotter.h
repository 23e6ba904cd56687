// Notes, during a pass, where music, video and pictures start.
#pragma once

#include "engine/device/internal/pass.h"
#include "engine/format/header.h"

namespace omfs {

struct MediaSighting {
  Range bytes;
  ByteOrder order;
  std::string_view ending;
};

struct MediaSightings {
  std::vector<MediaSighting> starts;   // each as long as its header says that it is at least
  std::vector<MediaSighting> streams;  // bytes in the middle of a file that play on their own
};

class MediaSpotter {
 public:
  // Sectors come in ascending order.
  void look(const Window& window, uint64_t offset);
  MediaSightings finish() { return std::move(found_); }

 private:
  void examine(const Window& window, uint64_t offset, ByteOrder order);
  void look_behind_tag(const Window& window);
  bool follows_last_pack(uint64_t offset, ByteOrder order, uint64_t clock) const;
  void note_stream(uint64_t offset, ByteOrder order, std::string_view ending);

  MediaSightings found_;
  uint64_t last_clock_ = 0;
  uint64_t tag_end_ = 0;  // a picture in a tag, and the sound after it, start no new file
  Buffer plain_;
};

}  // namespace omfs
