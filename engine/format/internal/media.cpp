#include "engine/format/internal/media.h"

#include <array>

namespace omfs {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kPackCode = "\0\0\1\xBA"sv;
constexpr size_t kPackHeaderBytes = 14;
constexpr uint32_t kLongestMp3Frame = 1441;

// One header is 15 bits, which noise meets often, so each frame must lead to the next.
bool starts_with_frames(ConstBytes start) {
  constexpr int kEnoughFrames = 4;
  const std::optional<Mp3Frame> first = decode_mp3_frame(start);
  int frames = 0;
  for (; first && frames < kEnoughFrames && start.size() >= 4; ++frames) {
    const std::optional<Mp3Frame> frame = decode_mp3_frame(start);
    if (!frame || frame->sample_rate != first->sample_rate) return false;
    start = start.subspan(std::min<size_t>(frame->bytes, start.size()));
  }
  return frames >= 2;
}

bool starts_with_id3(ConstBytes start) {
  return start.size() >= 10 && has_text_at(start, 0, "ID3") && start[3] >= 2 && start[3] <= 4 &&
         start[4] == 0 && (start[5] & 0x0F) == 0 && (load_be<uint32_t>(start, 6) & 0x80808080) == 0;
}

bool starts_as_jpeg(ConstBytes start) {
  if (start.size() < 6 || !has_text_at(start, 0, "\xFF\xD8\xFF")) return false;
  const size_t next_marker = 4 + size_t{load_be<uint16_t>(start, 4)};
  if (start[3] != 0xDB && start[3] != 0xFE && (start[3] & 0xF0) != 0xE0) return false;
  return next_marker < start.size()
             ? start[next_marker] == 0xFF
             : has_text_at(start, 6, "JFIF") || has_text_at(start, 6, "Exif");
}

}  // namespace

std::optional<uint64_t> pack_clock(ConstBytes start) {
  if (start.size() < kPackHeaderBytes || !has_text_at(start, 0, kPackCode)) return std::nullopt;
  const auto bits = load_be<uint64_t>(start, 4);
  const auto clock = [&](int top) {
    return (bits >> top & 7) << 30 | (bits >> (top - 16) & 0x7FFF) << 15 |
           (bits >> (top - 32) & 0x7FFF);
  };
  if ((bits & 0xC400'0400'0401'0000) == 0x4400'0400'0401'0000) return clock(59);
  if ((bits & 0xF100'0100'0180'0001) == 0x2100'0100'0180'0001) return clock(57);
  return std::nullopt;
}

// The standard allows 0.7 s between two packs.
bool is_next_pack(uint64_t earlier_clock, uint64_t clock) {
  return clock >= earlier_clock && clock - earlier_clock <= 90'000;
}

uint64_t stated_length(ConstBytes start) {
  if (starts_with_id3(start))
    return 10 + (uint64_t{start[6]} << 21 | uint64_t{start[7]} << 14 | uint64_t{start[8]} << 7 |
                 start[9]);
  return media_ending(start) == ".wav" ? 8 + uint64_t{load_le<uint32_t>(start, 4)} : 0;
}

std::optional<Mp3Frame> decode_mp3_frame(ConstBytes start) {
  constexpr std::array<uint32_t, 15> kMpeg1Kbits{0,   32,  40,  48,  56,  64,  80, 96,
                                                 112, 128, 160, 192, 224, 256, 320};
  constexpr std::array<uint32_t, 15> kMpeg2Kbits{0,  8,  16, 24,  32,  40,  48, 56,
                                                 64, 80, 96, 112, 128, 144, 160};
  constexpr std::array<uint32_t, 3> kMpeg1Rates{44100, 48000, 32000};
  if (start.size() < 4 || start[0] != 0xFF || (start[1] & 0xE6) != 0xE2) return std::nullopt;
  const unsigned version = start[1] >> 3 & 3;  // 3 is MPEG-1, 2 is MPEG-2 and 0 is MPEG-2.5
  const unsigned bit_rate = start[2] >> 4;
  const unsigned sample_rate = start[2] >> 2 & 3;
  if (version == 1 || bit_rate == 0 || bit_rate == 15 || sample_rate == 3) return std::nullopt;
  const bool mpeg1 = version == 3;
  Mp3Frame frame{.bytes = start[2] >> 1 & 1U,
                 .samples = mpeg1 ? 1152U : 576U,
                 .sample_rate = kMpeg1Rates[sample_rate] >> (mpeg1          ? 0
                                                             : version == 2 ? 1
                                                                            : 2),
                 .bit_rate = (mpeg1 ? kMpeg1Kbits : kMpeg2Kbits)[bit_rate] * 1000,
                 .channels = start[3] >> 6 == 3 ? 1U : 2U};
  frame.bytes += frame.samples / 8 * frame.bit_rate / frame.sample_rate;
  return frame;
}

std::string_view media_ending(ConstBytes start) {
  if (pack_clock(start)) return ".mpg";
  if (starts_with_id3(start) || starts_with_frames(start)) return ".mp3";
  if (has_text_at(start, 0, "OggS\0\2"sv)) return ".ogg";
  if (has_text_at(start, 0, "fLaC") && has_text_at(start, 5, "\0\0\x22"sv)) return ".flac";
  if (has_text_at(start, 0, "\x30\x26\xB2\x75\x8E\x66\xCF\x11")) return ".wma";
  if (has_text_at(start, 0, "RIFF") && has_text_at(start, 8, "WAVE")) return ".wav";
  return starts_as_jpeg(start) ? ".jpg" : "";
}

bool carries_on(ConstBytes before, ConstBytes next) {
  if (const std::optional<uint64_t> clock = pack_clock(next)) {
    // The code alone also turns up in other data, as in a link to block 442.
    for (size_t last = before.size();
         (last = text_of(before.first(last)).rfind(kPackCode)) != std::string_view::npos;) {
      if (const std::optional<uint64_t> earlier = pack_clock(before.subspan(last)))
        return is_next_pack(*earlier, *clock);
    }
    return false;
  }
  if (!decode_mp3_frame(next)) return false;
  for (uint32_t back = 4; back <= std::min<size_t>(before.size(), kLongestMp3Frame); ++back) {
    const std::optional<Mp3Frame> frame = decode_mp3_frame(before.last(back));
    if (frame && frame->bytes == back) return true;
  }
  return false;
}

}  // namespace omfs
