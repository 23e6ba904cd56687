#include "translator/karma/tune/tune.h"

#include <fmt/core.h>
#include <nettle/md5.h>

#include <array>

#include "translator/karma/tune/audio.h"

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
  Buffer sample(std::min(span.length, kRidSample));
  const uint64_t last = span.length - sample.size();
  std::array<uint8_t, MD5_DIGEST_SIZE> sum{};
  for (const uint64_t offset : {uint64_t{0}, last / 2, last}) {
    content.read(span.start + offset, sample);
    md5_ctx md5{};
    md5_init(&md5);
    md5_update(&md5, sample.size(), sample.data());
    std::array<uint8_t, MD5_DIGEST_SIZE> digest{};
    md5_digest(&md5, digest.size(), digest.data());
    std::transform(sum.begin(), sum.end(), digest.begin(), sum.begin(), std::bit_xor<>());
    if (last == 0) break;
  }
  return fmt::format("{:016x}{:016x}", load_be<uint64_t>(sum, 0), load_be<uint64_t>(sum, 8));
}

}  // namespace omfs
