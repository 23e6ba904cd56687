// TagLib takes an MP3's length from its first frame, and finds one in any file.
#include "engine/base/text.h"
#include "engine/format/internal/media.h"
#include "translator/karma/tune/audio.h"

namespace omfs {
namespace {

constexpr int kEnoughFrames = 4;
constexpr uint64_t kId3v1Bytes = 128;
constexpr uint64_t kLongestLyrics1 = 5100 + 20;
constexpr std::string_view kLyricsStart = "LYRICSBEGIN";

std::optional<Mp3Frame> frame_at(Window& file, uint64_t position) {
  return decode_mp3_frame(file.at(position, 4));
}

// A file of fewer frames must end with the last one.
bool frames_start_at(Window& file, uint64_t position) {
  const std::optional<Mp3Frame> first = frame_at(file, position);
  for (int count = 0; first && count < kEnoughFrames; ++count) {
    const std::optional<Mp3Frame> frame = frame_at(file, position);
    if (!frame || frame->sample_rate != first->sample_rate)
      return count >= 2 && (position == file.size() || file.has_text(position, "TAG"));
    position += frame->bytes;
  }
  return first.has_value();
}

// An encoder's first frame, which holds no sound.
struct Summary {
  bool variable = true;
  uint64_t frames = 0;  // after this one
  uint64_t bytes = 0;   // with this one
};

std::optional<Summary> summary_in(ConstBytes bytes, const Mp3Frame& frame) {
  const bool mono = frame.channels == 1;
  const size_t at = 4 + (frame.samples == 1152 ? (mono ? 17U : 32U) : (mono ? 9U : 17U));
  if (has_text_at(bytes, 36, "VBRI")) return Summary{};
  if (!has_text_at(bytes, at, "Xing") && !has_text_at(bytes, at, "Info")) return std::nullopt;
  Summary summary{.variable = bytes[at] == 'X'};
  if (bytes.size() >= at + 16 && (load_be<uint32_t>(bytes, at + 4) & 3) == 3) {
    summary.frames = load_be<uint32_t>(bytes, at + 8);
    summary.bytes = load_be<uint32_t>(bytes, at + 12);
  }
  return summary;
}

struct Count {
  uint64_t frames = 0;
  uint64_t bytes = 0;
  bool variable = false;
};

Count count_frames(Window& file, Range span, const Mp3Frame& first) {
  Count count;
  for (uint64_t position = span.start; position < span.end();) {
    const std::optional<Mp3Frame> frame = frame_at(file, position);
    if (!frame) {
      position = find_mp3_frames(file, range_between(position, span.end())).value_or(span.end());
      continue;
    }
    ++count.frames;
    count.bytes += frame->bytes;
    count.variable = count.variable || frame->bit_rate != first.bit_rate;
    position += frame->bytes;
  }
  return count;
}

}  // namespace

std::optional<uint64_t> find_mp3_frames(Window& file, Range places) {
  const uint64_t end = std::min(places.end(), file.size());
  for (uint64_t position = places.start; position < end;) {
    const std::string_view part = text_of(file.at(position, std::min(kKiB, end - position)));
    const size_t sync = part.find('\xFF');
    position += std::min(sync, part.size());
    if (sync == std::string_view::npos) continue;
    if (frames_start_at(file, position)) return position;
    ++position;
  }
  return std::nullopt;
}

bool is_all_mp3_frames(Window& file, uint64_t first_frame) {
  uint64_t position = first_frame;
  while (const std::optional<Mp3Frame> frame = frame_at(file, position)) position += frame->bytes;
  return position >= file.size() - mp3_trailer_bytes(file);
}

uint64_t mp3_trailer_bytes(Window& file) {
  if (file.size() < kId3v1Bytes || !file.has_text(file.size() - kId3v1Bytes, "TAG")) return 0;
  const uint64_t end = file.size() - kId3v1Bytes;
  if (end >= 15 && file.has_text(end - 9, "LYRICS200")) {
    const uint64_t length = 15 + parse_unsigned(text_of(file.at(end - 15, 6)), 10).value_or(0);
    if (length <= end && file.has_text(end - length, kLyricsStart)) return kId3v1Bytes + length;
  } else if (end >= 9 && file.has_text(end - 9, "LYRICSEND")) {
    const uint64_t most = std::min(end, kLongestLyrics1);
    const size_t start = text_of(file.at(end - most, most)).find(kLyricsStart);
    if (start != std::string_view::npos) return kId3v1Bytes + most - start;
  }
  return kId3v1Bytes;
}

Sound measure_mp3(Window& file, Range frames) {
  const std::optional<Mp3Frame> head = frame_at(file, frames.start);
  if (!head) return {};
  const std::optional<Summary> summary = summary_in(file.at(frames.start, head->bytes), *head);
  const Range audio = range_between(frames.start + (summary ? head->bytes : 0), frames.end());
  const Mp3Frame first = frame_at(file, audio.start).value_or(*head);
  // A file that was cut, or joined to another, keeps a summary that is no longer true.
  const bool fits = summary && summary->frames != 0 && summary->bytes <= frames.length &&
                    frames.length - summary->bytes <= head->bytes;
  const Count count = fits ? Count{summary->frames, audio.length, summary->variable}
                           : count_frames(file, audio, first);
  const uint64_t samples = count.frames * first.samples;
  const uint64_t bit_rate = count.variable && samples != 0
                                ? count.bytes * 8 * first.sample_rate / samples
                                : first.bit_rate;
  return {samples * 1000 / first.sample_rate, first.sample_rate, first.channels,
          (bit_rate + 500) / 1000, count.variable};
}

}  // namespace omfs
