// What the parts of this folder tell each other.
#pragma once

#include "translator/karma/karma_format.h"
#include "translator/karma/tune/window.h"

namespace omfs {

struct Sound {
  uint64_t duration_ms = 0;
  uint32_t sample_rate = 0;
  uint32_t channels = 0;
  uint64_t kbit_rate = 0;
  bool variable = false;
};

// What a file's first bytes say.
struct Recognition {
  std::string_view codec = {};       // as a Karma calls it; empty if it plays no such file
  std::string_view unplayable = {};  // the name of another kind of audio
  uint64_t after_id3 = 0;
  uint64_t first_frame = 0;  // of an MP3
};

Recognition recognise_audio(Window& file, std::string_view name);

// The first of several MP3 frames in a row that starts in `places`.
std::optional<uint64_t> find_mp3_frames(Window& file, Range places);

// Whether one frame follows another from `first_frame` up to the trailer.
bool is_all_mp3_frames(Window& file, uint64_t first_frame);

// The size of the ID3v1 and Lyrics3 tags at the end.
uint64_t mp3_trailer_bytes(Window& file);

// Counts the frames, unless the first one has a count that fits the size.
Sound measure_mp3(Window& file, Range frames);

// Nothing unless it holds plain PCM.
std::optional<Sound> measure_wave(Window& file);

// What TagLib finds.
struct Described {
  Tags names;
  Sound sound;                       // for Vorbis, FLAC and WMA
  std::string_view unplayable = {};  // a kind of WMA that a Karma does not know
};

Described describe_with_taglib(Window& file, std::string_view codec, const std::string& charset);

}  // namespace omfs
