#include <array>

#include "engine/format/internal/media.h"
#include "translator/karma/tune/audio.h"

namespace omfs {
namespace {

using namespace std::string_view_literals;

constexpr uint64_t kId3HeaderBytes = 10;
constexpr uint64_t kLongestPadding = 16 * kMiB;
constexpr uint64_t kLongestJunk = 256 * kKiB;
constexpr uint64_t kLongestCutFrame = 1441;
constexpr uint64_t kLongestAsfHeader = 16 * kMiB;
constexpr int kMostChunks = 1000;
constexpr std::string_view kAsfHeader = "\x30\x26\xB2\x75\x8E\x66\xCF\x11";
constexpr std::string_view kAsfVideoStream = "\xC0\xEF\x19\xBC\x4D\x5B\xCF\x11\xA8\xFD";

struct Signature {
  size_t offset;
  std::string_view magic;
  std::string_view unplayable;  // empty for a container that is no audio file, whatever it holds
};

constexpr auto kOtherKinds = std::to_array<Signature>({
    {4, "ftypM4A", "AAC or Apple Lossless"},
    {4, "ftypM4B", "AAC"},
    {4, "ftypM4P", "protected AAC"},
    {0, "ADIF", "AAC"},
    {0, "\xFF\xF1", "AAC"},
    {0, "\xFF\xF9", "AAC"},
    {0, "\xFF\xFD", "MPEG layer II"},
    {0, "\xFF\xFC", "MPEG layer II"},
    {0, "\xFF\xF5", "MPEG layer II"},
    {8, "AIFF", "AIFF"},
    {8, "AIFC", "AIFF"},
    {0, "MAC \x96\x0F", "Monkey's Audio"},
    {0, "wvpk", "WavPack"},
    {0, "MPCK", "Musepack"},
    {0, "TTA1", "True Audio"},
    {0, "DSD \x1C", "DSD"},
    {0, "#!AMR", "AMR"},
    {0, "MThd", "MIDI"},
    {8, "RMP3", "MP3 inside RIFF"},
    {4, "ftyp", ""},
    {0, "RIFF", ""},
    {0, "\0\0\1\xBA"sv, ""},
    {0, "\x1A\x45\xDF\xA3", ""},
    {0, "PK\3\4", ""},
    {257, "ustar", ""},
});

const Signature* other_kind_at(Window& file, uint64_t start) {
  const auto* match = std::find_if(kOtherKinds.begin(), kOtherKinds.end(), [&](const auto& kind) {
    return file.has_text(start + kind.offset, kind.magic);
  });
  return match == kOtherKinds.end() ? nullptr : match;
}

// Some programs put a new tag before the old one.
uint64_t end_of_id3(Window& file) {
  uint64_t position = 0;
  while (true) {
    const ConstBytes header = file.at(position, kId3HeaderBytes);
    if (header.size() < kId3HeaderBytes || !has_text_at(header, 0, "ID3") || header[3] > 4)
      return position;
    uint64_t length = 0;
    for (const uint8_t digit : header.subspan(6)) length = length << 7 | (digit & 0x7FU);
    const bool has_footer = header[3] == 4 && (header[5] & 0x10) != 0;
    length += kId3HeaderBytes * (has_footer ? 2 : 1);
    // With a size that cannot be, the frames are searched for.
    if (length > file.size() - position) return position + kId3HeaderBytes;
    position += length;
  }
}

uint64_t end_of_zeros(Window& file, uint64_t start) {
  uint64_t position = start;
  while (position < file.size() && position - start < kLongestPadding) {
    const std::string_view part = text_of(file.at(position, 4 * kKiB));
    const size_t other = part.find_first_not_of('\0');
    if (other != std::string_view::npos) return position + other;
    position += part.size();
  }
  return position;
}

Recognition recognise_ogg(Window& file) {
  const ConstBytes header = file.at(0, 27);
  const uint64_t packet = 27 + (header.size() == 27 ? header[26] : 0U);
  if (file.has_text(packet, "\1vorbis")) return {.codec = "vorbis"};
  return {.unplayable = file.has_text(packet, "OpusHead")   ? "Opus"
                        : file.has_text(packet, "Speex")    ? "Speex"
                        : file.has_text(packet + 1, "FLAC") ? "FLAC inside Ogg"
                                                            : ""};
}

Recognition recognise_asf(Window& file) {
  const ConstBytes start = file.at(0, 24);
  const uint64_t length = start.size() == 24 ? load_le<uint64_t>(start, 16) : 0;
  const std::string_view header = text_of(file.at(0, std::min(length, kLongestAsfHeader)));
  return {.codec = header.find(kAsfVideoStream) == std::string_view::npos ? "wma" : ""};
}

// Videos and archives hold MP3 frames too, so frames behind other bytes need a second witness.
std::optional<uint64_t> find_late_frames(Window& file, uint64_t start, bool claims_to_be_mp3) {
  const std::optional<uint64_t> frame =
      find_mp3_frames(file, {start, claims_to_be_mp3 ? kLongestJunk : kLongestCutFrame});
  return frame && (claims_to_be_mp3 || is_all_mp3_frames(file, *frame)) ? frame : std::nullopt;
}

}  // namespace

Recognition recognise_audio(Window& file, std::string_view name) {
  if (file.has_text(0, "OggS")) return recognise_ogg(file);
  if (file.has_text(0, kAsfHeader)) return recognise_asf(file);
  if (file.has_text(0, "RIFF") && file.has_text(8, "WAVE")) {
    return measure_wave(file) ? Recognition{.codec = "wave"}
                              : Recognition{.unplayable = "WAV that is not plain PCM"};
  }
  const uint64_t after_id3 = end_of_id3(file);
  const uint64_t start = end_of_zeros(file, after_id3);
  if (file.has_text(start, "fLaC")) return {.codec = "flac"};
  std::optional<uint64_t> frame = find_mp3_frames(file, {start, 1});
  if (!frame) {
    for (const uint64_t place : {after_id3, start}) {
      if (const Signature* kind = other_kind_at(file, place))
        return {.unplayable = kind->unplayable};
    }
    frame = find_late_frames(file, start, after_id3 != 0 || ending_of(name) == ".mp3");
  }
  return frame ? Recognition{"mp3", "", after_id3, *frame} : Recognition{};
}

// TagLib gives no length for a file that was written to a pipe, or cut short.
std::optional<Sound> measure_wave(Window& file) {
  constexpr uint16_t kPcm = 1;
  constexpr uint16_t kExtensible = 0xFFFE;
  Sound sound;
  uint64_t byte_rate = 0;
  uint64_t position = 12;
  for (int count = 0; count < kMostChunks; ++count) {
    const ConstBytes chunk = file.at(position, 34);
    if (chunk.size() < 8) break;
    const uint64_t length = load_le<uint32_t>(chunk, 4);
    position += 8;
    if (has_text_at(chunk, 0, "fmt ") && chunk.size() >= 24) {
      const auto format = load_le<uint16_t>(chunk, 8);
      if ((format == kExtensible && chunk.size() == 34 ? load_le<uint16_t>(chunk, 32) : format) !=
          kPcm)
        break;
      sound.channels = load_le<uint16_t>(chunk, 10);
      sound.sample_rate = load_le<uint32_t>(chunk, 12);
      byte_rate = uint64_t{sound.sample_rate} * load_le<uint16_t>(chunk, 20);
    } else if (has_text_at(chunk, 0, "data") && byte_rate != 0) {
      const uint64_t rest = file.size() - position;
      sound.duration_ms = (length == 0 ? rest : std::min(length, rest)) * 1000 / byte_rate;
      sound.kbit_rate = (byte_rate * 8 + 500) / 1000;
      return sound;
    }
    position += round_up(length, 2);
  }
  return std::nullopt;
}

}  // namespace omfs
