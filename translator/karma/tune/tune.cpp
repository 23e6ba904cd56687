#include "translator/karma/tune/tune.h"

#include <fmt/core.h>

#include <array>

#include "engine/base/internal/bulk_buffer.h"
#include "translator/karma/tune/audio.h"
#include "translator/karma/tune/md5_lanes.h"

namespace omfs {
namespace {

constexpr uint64_t kRidSample = 64 * kKiB;

Tags as_tune(Tags names, std::string_view codec) {
  names.set("type", "tune");
  names.set("codec", codec);
  return names;
}

}  // namespace

Examination examine(const Content& content, std::string_view name, const std::string& charset) {
  Window file(content, Window::Unreadable::throws);
  const Recognition kind = recognise_audio(file, name);
  if (kind.codec.empty()) return {{}, std::string(kind.unplayable)};
  Described described = describe_with_taglib(file, kind.codec, charset);
  if (!described.unplayable.empty()) return {{}, std::string(described.unplayable)};
  Tags tags = as_tune(std::move(described.names), kind.codec);
  Sound sound = described.sound;
  Range audio{0, file.size()};
  if (kind.codec == "mp3") {
    const uint64_t trailer = std::min(mp3_trailer_bytes(file), file.size() - kind.first_frame);
    audio = range_between(kind.after_id3, file.size() - trailer);
    sound = measure_mp3(file, range_between(kind.first_frame, audio.end()));
    tags.set("offset", kind.first_frame);
    tags.set("trailer", trailer);
  } else if (kind.codec == "wave") {
    sound = measure_wave(file).value_or(Sound{});
  }
  if (sound.sample_rate == 0 || sound.channels == 0) return {{}, "damaged"};
  tags.set("duration", std::min<uint64_t>(sound.duration_ms, UINT32_MAX));
  tags.set("samplerate", sound.sample_rate);
  tags.set("bitrate", fmt::format("{}{}{}", sound.variable ? 'v' : 'f',
                                  sound.channels == 1 ? 'm' : 's', sound.kbit_rate));
  tags.set("rid", rid_of(content, audio));
  return {std::move(tags), ""};
}

Tags tags_inside(const Content& content, const std::string& charset) {
  Window file(content, Window::Unreadable::zeros);
  const Recognition kind = recognise_audio(file, "");
  // An MP3 whose first frames are lost still has its tag.
  const std::string_view codec =
      kind.codec.empty() && kind.unplayable.empty() && file.has_text(0, "ID3") ? "mp3" : kind.codec;
  return codec.empty() ? Tags() : as_tune(describe_with_taglib(file, codec, charset).names, codec);
}

std::string rid_of(const Content& content, Range span) {
  const uint64_t length = std::min(span.length, kRidSample);
  const uint64_t last = span.length - length;
  const BulkBuffer room(3 * length);
  const auto sample = [&](size_t index, uint64_t offset) {
    const Bytes bytes = Bytes(room).subspan(index * length, length);
    content.read(span.start + offset, bytes);
    return bytes;
  };
  // A short span is all three samples, and two of their digests cancel.
  Md5Digest sum{};
  for (const Md5Digest& digest : md5_of_each({sample(0, 0), sample(1, last / 2), sample(2, last)}))
    std::transform(sum.begin(), sum.end(), digest.begin(), sum.begin(), std::bit_xor<>());
  return fmt::format("{:016x}{:016x}", load_be<uint64_t>(sum, 0), load_be<uint64_t>(sum, 8));
}

}  // namespace omfs
