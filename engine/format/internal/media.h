// How the files that a Karma and a ReplayTV hold begin.
#pragma once

#include <optional>

#include "engine/base/bytes.h"

namespace omfs {

// The header of one frame of MPEG audio, layer III.
struct Mp3Frame {
  uint32_t bytes;  // with the header
  uint32_t samples;
  uint32_t sample_rate;
  uint32_t bit_rate;
  uint32_t channels;
};

std::optional<Mp3Frame> decode_mp3_frame(ConstBytes start);

// Enough for media_ending() to be sure.
inline constexpr size_t kMediaStartBytes = 4 * kKiB;

// ".mpg", ".mp3", ".ogg", ".flac", ".wma", ".wav" or ".jpg" for bytes that start as such a file
// does, and else nothing. It is strict enough that noise practically never passes.
std::string_view media_ending(ConstBytes start);

// Every frame of an MP3 and every pack of a program stream looks like a start. This tells whether
// `next` only carries on from the bytes before it.
bool carries_on(ConstBytes before, ConstBytes next);

}  // namespace omfs
