#include <apetag.h>
#include <asffile.h>
#include <flacfile.h>
#include <id3v1tag.h>
#include <id3v2tag.h>
#include <mpegfile.h>
#include <tdebuglistener.h>
#include <textidentificationframe.h>
#include <vorbisfile.h>
#include <wavfile.h>
#include <xiphcomment.h>

#include "engine/base/text.h"
#include "translator/host/charset.h"
#include "translator/karma/tag_names.h"
#include "translator/karma/tune/audio.h"
#include "translator/karma/tune/taglib_stream.h"

namespace omfs {
namespace {

using TagLib::String;

// TagLib has these two settings only for a whole process.
class Settings : TagLib::DebugListener, TagLib::RIFF::Info::StringHandler {
 public:
  Settings() {
    TagLib::setDebugListener(this);
    TagLib::RIFF::Info::Tag::setStringHandler(this);
  }

  void printMessage(const String& /*message*/) override {}
  String parse(const TagLib::ByteVector& data) const override { return {data, String::Latin1}; }
};

// Where a format says Latin-1, or nothing, programs wrote UTF-8 or their own code page.
enum class Encoding { stated, unknown, by_frame };

// A field of fixed width may end inside a character.
std::string_view without_cut_character(std::string_view bytes) {
  for (size_t cut = 1; cut <= 3 && cut < bytes.size() && !is_utf8(bytes); ++cut) {
    const std::string_view whole = bytes.substr(0, bytes.size() - cut);
    if (is_utf8(whole) && !is_ascii(whole) && static_cast<uint8_t>(bytes[whole.size()]) >= 0xC2)
      return whole;
  }
  return bytes;
}

bool says_latin1(const TagLib::Tag& tag, const char* id) {
  const TagLib::ID3v2::FrameList& frames =
      dynamic_cast<const TagLib::ID3v2::Tag&>(tag).frameList(id);
  const auto* frame = frames.isEmpty()
                          ? nullptr
                          : dynamic_cast<TagLib::ID3v2::TextIdentificationFrame*>(frames.front());
  return frame != nullptr && frame->textEncoding() == String::Latin1;
}

// The first tag that has a value gives it.
class Names {
 public:
  Names(Tags& into, const std::string& charset) : into_(into), charset_(charset) {}

  void take(const TagLib::Tag* tag, Encoding encoding) {
    if (tag == nullptr) return;
    const auto text = [&](std::string_view key, const String& value, const char* frame) {
      const bool raw =
          encoding == Encoding::by_frame ? says_latin1(*tag, frame) : encoding == Encoding::unknown;
      if (into_.text(key).empty()) into_.set(key, line_of(value, raw));
    };
    text("title", tag->title(), "TIT2");
    text("artist", tag->artist(), "TPE1");
    text("source", tag->album(), "TALB");
    text("genre", tag->genre(), "TCON");
    take_number("year", tag->year());
    take_number("tracknr", tag->track());
  }

  void take_number(std::string_view key, unsigned number) {
    if (into_.text(key).empty() && number <= 9999) into_.set(key, number);
  }

  void take_number(std::string_view key, const String& text) {
    take_number(key, static_cast<unsigned>(text.toInt()));
  }

 private:
  std::string line_of(const String& value, bool raw) const {
    const std::string bytes = value.to8Bit(!raw);
    std::string text(without_cut_character(bytes));
    std::replace_if(
        text.begin(), text.end(), [](char c) { return static_cast<uint8_t>(c) < ' '; }, ' ');
    return clean_tag(text, charset_);
  }

  Tags& into_;
  Charset charset_;
};

Sound sound_of(const TagLib::AudioProperties* properties, bool variable) {
  if (properties == nullptr) return {};
  const auto positive = [](int value) { return static_cast<uint32_t>(std::max(value, 0)); };
  return {positive(properties->lengthInMilliseconds()), positive(properties->sampleRate()),
          positive(properties->channels()), positive(properties->bitrate()), variable};
}

void read_mp3(TagLibStream& stream, Names& names) {
#if TAGLIB_MAJOR_VERSION >= 2
  TagLib::MPEG::File file(&stream, false);
#else
  TagLib::MPEG::File file(&stream, TagLib::ID3v2::FrameFactory::instance(), false);
#endif
  names.take(file.ID3v2Tag(), Encoding::by_frame);
  names.take(file.APETag(), Encoding::stated);
  names.take(file.ID3v1Tag(), Encoding::unknown);
}

void read_flac(TagLibStream& stream, Names& names, Described& into) {
#if TAGLIB_MAJOR_VERSION >= 2
  TagLib::FLAC::File file(&stream);
#else
  TagLib::FLAC::File file(&stream, TagLib::ID3v2::FrameFactory::instance());
#endif
  names.take(file.xiphComment(), Encoding::stated);
  names.take(file.ID3v2Tag(), Encoding::by_frame);
  names.take(file.ID3v1Tag(), Encoding::unknown);
  into.sound = sound_of(file.audioProperties(), true);
}

void read_vorbis(TagLibStream& stream, Names& names, Described& into) {
  const TagLib::Vorbis::File file(&stream);
  names.take(file.tag(), Encoding::stated);
  const TagLib::Vorbis::Properties* properties = file.audioProperties();
  into.sound = sound_of(properties, true);
  if (properties != nullptr && properties->bitrateNominal() > 0)
    into.sound.kbit_rate = (static_cast<uint64_t>(properties->bitrateNominal()) + 500) / 1000;
}

void read_wma(TagLibStream& stream, Names& names, Described& into) {
  using Properties = TagLib::ASF::Properties;
  const TagLib::ASF::File file(&stream);
  names.take(file.tag(), Encoding::stated);
  if (file.tag() != nullptr && !file.tag()->attribute("date").isEmpty())
    names.take_number("year", file.tag()->attribute("date").front().toString());
  const Properties* properties = file.audioProperties();
  into.sound = sound_of(properties, false);
  if (into.sound.sample_rate == 0) return;
  if (properties->isEncrypted()) {
    into.unplayable = "protected WMA";
  } else if (properties->codec() != Properties::WMA1 && properties->codec() != Properties::WMA2) {
    into.unplayable = "WMA Pro, Lossless or Voice";
  }
}

void read_wave(TagLibStream& stream, Names& names) {
  const TagLib::RIFF::WAV::File file(&stream, false);
  names.take(file.ID3v2Tag(), Encoding::by_frame);
  names.take(file.InfoTag(), Encoding::unknown);
  if (file.InfoTag() != nullptr) names.take_number("tracknr", file.InfoTag()->fieldText("ITRK"));
}

}  // namespace

Described describe_with_taglib(Window& file, std::string_view codec, const std::string& charset) {
  static Settings settings;
  Described described;
  Names names(described.names, charset);
  TagLibStream stream(file);
  try {
    if (codec == "mp3") read_mp3(stream, names);
    if (codec == "flac") read_flac(stream, names, described);
    if (codec == "vorbis") read_vorbis(stream, names, described);
    if (codec == "wma") read_wma(stream, names, described);
    if (codec == "wave") read_wave(stream, names);
  } catch (const std::exception&) {
    // A size that cannot be made it ask for too much memory. What it had found stands.
  }
  stream.rethrow_failure();
  return described;
}

}  // namespace omfs
