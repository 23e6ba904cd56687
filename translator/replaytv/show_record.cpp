#include "translator/replaytv/show_record.h"

#include <array>

namespace omfs {
namespace {

constexpr size_t kIdAt = 4;
constexpr size_t kStationValidAt = 32;
constexpr size_t kShortStationAt = 44;
constexpr size_t kShortStationWidth = 16;
constexpr size_t kLongStationAt = 60;
constexpr size_t kLongStationWidth = 32;
constexpr size_t kProgrammeSizeAt = 104;
constexpr size_t kProgrammeValidAt = 112;
constexpr size_t kFlagsAt = 120;
constexpr size_t kScheduledMinutesAt = 132;
constexpr size_t kLengthsAt = 140;
constexpr size_t kTextAt = 148;
constexpr size_t kTextWidth = 228;
constexpr size_t kSecondsAt = 392;
constexpr size_t kCurrentAt = 408;
constexpr size_t kLiveAt = 412;

constexpr uint32_t kProgrammeSize = 272;
constexpr uint32_t kFilmFlag = 0x20;
constexpr uint32_t kPartsFlag = 0x40;
constexpr size_t kFilmPrefix = 8;
constexpr size_t kYearInPrefix = 4;
constexpr size_t kPartsPrefix = 4;
constexpr size_t kAlignment = 4;

constexpr std::array kStrings{&ShowRecord::title,    &ShowRecord::episode, &ShowRecord::description,
                              &ShowRecord::actors,   &ShowRecord::guests,  &ShowRecord::genres,
                              &ShowRecord::producer, &ShowRecord::director};

uint32_t year_in(ConstBytes film_prefix) {
  const uint32_t year = load_be<uint16_t>(film_prefix, kYearInPrefix);
  return year >= 1870 && year <= 2100 ? year : 0;
}

// Returns the text that follows. With both prefixes, the sources disagree on their order. A part's
// number is never a year, so the bytes decide.
ConstBytes take_prefixes(ConstBytes text, uint32_t flags, ShowRecord& record) {
  record.is_film = (flags & kFilmFlag) != 0;
  const size_t film = record.is_film ? kFilmPrefix : 0;
  const size_t parts = (flags & kPartsFlag) != 0 ? kPartsPrefix : 0;
  const bool parts_first = parts != 0 && year_in(text.subspan(parts)) != 0;
  if (film != 0) record.year = year_in(text.subspan(parts_first ? parts : 0));
  if (parts != 0) {
    record.part = load_be<uint16_t>(text, parts_first ? 0 : film);
    record.parts = load_be<uint16_t>(text, (parts_first ? 0 : film) + 2);
  }
  return text.subspan(film + parts);
}

// A string that zeros have cut short is left empty, rather than shown as if it were whole.
bool take_strings(ConstBytes lengths, std::string_view text, ShowRecord& record) {
  for (size_t i = 0; i < kStrings.size(); ++i) {
    const size_t length = lengths[i];
    if (length > text.size() || (length != 0 && text[length - 1] != '\0')) return false;
    if (length != 0 && text.find('\0') == length - 1)
      record.*kStrings.at(i) = text.substr(0, length - 1);
    text.remove_prefix(length);
  }
  return !record.title.empty();
}

}  // namespace

std::optional<ShowRecord> decode_show_record(ConstBytes bytes) {
  const auto word = [&](size_t at) { return load_be<uint32_t>(bytes, at); };
  if (bytes.size() < kShowRecordSize || word(kProgrammeSizeAt) != kProgrammeSize ||
      word(kProgrammeValidAt) == 0 || word(kIdAt) == 0)
    return std::nullopt;
  ShowRecord record;
  const ConstBytes text = take_prefixes(bytes.subspan(kTextAt, kTextWidth), word(kFlagsAt), record);
  if (!take_strings(bytes.subspan(kLengthsAt), text_of(text), record)) return std::nullopt;
  record.id = word(kIdAt);
  record.live = word(kLiveAt) != 0;
  record.current = word(kCurrentAt) != 0;
  record.minutes =
      word(kSecondsAt) == 0
          ? load_be<uint16_t>(bytes, kScheduledMinutesAt)
          : std::max(1U, static_cast<uint32_t>((uint64_t{word(kSecondsAt)} + 30) / 60));
  if (word(kStationValidAt) != 0) {
    record.station = load_padded(bytes, kShortStationAt, kShortStationWidth);
    if (record.station.empty())
      record.station = load_padded(bytes, kLongStationAt, kLongStationWidth);
  }
  return record;
}

std::vector<ShowRecord> find_show_records(ConstBytes file) {
  std::vector<ShowRecord> records;
  for (size_t offset = 0; offset + kShowRecordSize <= file.size(); offset += kAlignment) {
    if (load_be<uint32_t>(file, offset + kProgrammeSizeAt) != kProgrammeSize) continue;
    if (std::optional<ShowRecord> record = decode_show_record(file.subspan(offset))) {
      records.push_back(std::move(*record));
      // Not all of it: a torn record may have the next one in its tail.
      offset += kTextAt;
    }
  }
  return records;
}

}  // namespace omfs
