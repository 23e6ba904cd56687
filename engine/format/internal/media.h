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

// The clock, in 90 kHz, of a program stream's pack header, MPEG-2 or MPEG-1.
std::optional<uint64_t> pack_clock(ConstBytes start);
bool is_next_pack(uint64_t earlier_clock, uint64_t clock);

// A quick test of the first four bytes, big-endian, that every start passes.
inline bool may_start_media(uint32_t word) {
  return word == 0x1BA || (word & 0xFFE60000) == 0xFFE20000 || word >> 8 == 0x494433 ||
         word >> 8 == 0xFFD8FF || word == 0x4F676753 || word == 0x664C6143 || word == 0x3026B275 ||
         word == 0x52494646;
}

// The length of an ID3 tag or of a WAV file, which may hold long runs of zeros. Else 0.
uint64_t stated_length(ConstBytes start);

// Enough for media_ending() to be sure.
inline constexpr size_t kMediaStartBytes = 4 * kKiB;

// ".mpg", ".mp3", ".ogg", ".flac", ".wma", ".wav" or ".jpg" for bytes that start as such a file
// does, and else nothing. It is strict enough that noise practically never passes.
std::string_view media_ending(ConstBytes start);

// Every frame of an MP3 and every pack of a program stream looks like a start. This tells whether
// `next` only carries on from the bytes before it.
bool carries_on(ConstBytes before, ConstBytes next);

}  // namespace omfs
