#include "translator/import/archive/zip_index.h"

#include "translator/import/archive/refusals.h"
#include "translator/import/archive/windows_time.h"

namespace omfs {
namespace {

constexpr std::string_view kEndMagic = "PK\x05\x06";
constexpr std::string_view kMemberMagic = "PK\x01\x02";
constexpr uint64_t kEndSize = 22;
constexpr uint64_t kLocatorSize = 20;
constexpr uint64_t kWideEndSize = 56;
constexpr uint64_t kMemberSize = 46;
constexpr uint64_t kLongestEnd = kEndSize + UINT16_MAX;
constexpr uint16_t kWideField = 0x0001;
constexpr uint16_t kNtfsField = 0x000A;

[[noreturn]] void refuse_split(const std::string& name, const std::string& last_part) {
  throw Error("{}: is one volume of several in a split zip, which cannot be read here; {}", name,
              how_to_unpack(last_part, kSevenZipCommand));
}

void read_fields(ConstBytes fields, ZipMember& member) {
  while (fields.size() >= 4 && load_le<uint16_t>(fields, 2) <= fields.size() - 4) {
    const auto kind = load_le<uint16_t>(fields, 0);
    ConstBytes body = fields.subspan(4, load_le<uint16_t>(fields, 2));
    fields = fields.subspan(4 + body.size());
    if (kind == kNtfsField && body.size() >= 16 && load_le<uint16_t>(body, 4) == 1 &&
        load_le<uint64_t>(body, 8) != 0)
      member.time_ms = windows_time_ms(load_le<uint64_t>(body, 8));
    if (kind != kWideField) continue;
    for (uint64_t* value : {&member.size, &member.packed_size, &member.header}) {
      if (*value != UINT32_MAX || body.size() < 8) continue;
      *value = load_le<uint64_t>(body, 0);
      body = body.subspan(8);
    }
  }
}

bool read_members(JoinedStream& file, Range directory, ZipIndex& index) {
  const JoinedPtr records = file.slice(directory);
  while (!records->peek(1).empty()) {
    const ConstBytes fixed = records->peek(kMemberSize);
    if (fixed.size() < kMemberSize || !has_text_at(fixed, 0, kMemberMagic)) return false;
    const size_t name_size = load_le<uint16_t>(fixed, 28);
    const size_t fields_size = load_le<uint16_t>(fixed, 30);
    const size_t size = kMemberSize + name_size + fields_size + load_le<uint16_t>(fixed, 32);
    if (records->peek(size).size() < size) return false;
    const ConstBytes record = records->next();
    ZipMember member{load_le<uint32_t>(record, 42),
                     load_le<uint32_t>(record, 20),
                     load_le<uint32_t>(record, 24),
                     load_le<uint16_t>(record, 10),
                     std::nullopt,
                     std::string(text_of(record.subspan(kMemberSize, name_size)))};
    read_fields(record.subspan(kMemberSize + name_size, fields_size), member);
    records->unread(record.subspan(size));
    if (member.header >= directory.start - index.base) return false;
    member.header += index.base;
    index.members.push_back(std::move(member));
  }
  std::stable_sort(index.members.begin(), index.members.end(),
                   [](const ZipMember& a, const ZipMember& b) { return a.header < b.header; });
  return true;
}

std::optional<ZipIndex> index_ending_at(JoinedStream& file, uint64_t at) {
  const Buffer record = file.read_at(at, kEndSize);
  if (record.size() < kEndSize) return std::nullopt;
  ZipIndex index;
  index.comment = at + kEndSize;
  index.end = std::min(index.comment + load_le<uint16_t>(record, 20), file.size());
  index.stated_count = load_le<uint16_t>(record, 10);
  uint64_t disk = load_le<uint16_t>(record, 4);
  Range directory{load_le<uint32_t>(record, 16), load_le<uint32_t>(record, 12)};
  if (at >= kLocatorSize + kWideEndSize) {
    const Buffer wide = file.read_at(at - kLocatorSize - kWideEndSize, kLocatorSize + kWideEndSize);
    if (has_text_at(wide, 0, "PK\x06\x06") && has_text_at(wide, kWideEndSize, "PK\x06\x07")) {
      at -= wide.size();
      disk = load_le<uint32_t>(wide, 16);
      index.stated_count = load_le<uint64_t>(wide, 32);
      directory = {load_le<uint64_t>(wide, 48), load_le<uint64_t>(wide, 40)};
    }
  }
  if (disk != 0 && index.comment + load_le<uint16_t>(record, 20) == file.size())
    refuse_split(file.name(), file.name());
  if (disk != 0 || directory.length > at || directory.start > at - directory.length)
    return std::nullopt;
  index.directory = at - directory.length;
  index.base = index.directory - directory.start;
  if (!read_members(file, {index.directory, directory.length}, index)) return std::nullopt;
  index.start = index.members.empty() ? index.directory : index.members.front().header;
  return index;
}

}  // namespace

std::optional<ZipIndex> last_zip_index(JoinedStream& file, Range range) {
  // Each false one may cost a pass over the file.
  int tries_left = 100;
  while (range.length != 0) {
    const uint64_t step = std::min(range.length, kLongestEnd);
    range.length -= step;
    const Buffer bytes = file.read_at(range.end(), step + kEndMagic.size() - 1);
    std::string_view text = text_of(bytes);
    for (size_t at = text.rfind(kEndMagic); at != std::string_view::npos;
         at = text.rfind(kEndMagic)) {
      if (std::optional<ZipIndex> index = index_ending_at(file, range.end() + at)) return index;
      if (--tries_left == 0) return std::nullopt;
      text = text.substr(0, at);
    }
  }
  return std::nullopt;
}

std::optional<uint64_t> start_of_final_zips(JoinedStream& file) {
  std::optional<uint64_t> start;
  while (true) {
    const uint64_t end = start.value_or(file.size());
    const std::optional<ZipIndex> index =
        last_zip_index(file, range_between(end - std::min(end, kLongestEnd), end));
    if (!index || index->members.empty()) return start;
    start = index->start;
  }
}

void refuse_if_zip_part(const std::string& name) {
  const size_t dot = ascii_lower(name).rfind(".z");
  if (dot != std::string::npos && name.size() >= dot + 4 &&
      parse_unsigned(name.substr(dot + 2), 10))
    refuse_split(name, name.substr(0, dot) + (name[dot + 1] == 'Z' ? ".ZIP" : ".zip"));
}

}  // namespace omfs
