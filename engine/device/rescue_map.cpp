#include "engine/device/rescue_map.h"

#include <fcntl.h>

#include "engine/base/error.h"
#include "engine/base/text.h"

namespace omfs {
namespace {

constexpr uint64_t kMaxMapBytes = 64 * kMiB;

// Editors add byte-order marks, or save as UTF-16. Outside comments a map is ASCII, so narrowing
// is enough.
std::string as_plain_text(std::string_view text) {
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  const bool little = text.starts_with("\xFF\xFE");
  std::string plain;
  if (little || text.starts_with("\xFE\xFF")) {
    for (size_t i = 2; i + 1 < text.size(); i += 2) {
      const uint16_t unit =
          little ? load_le<uint16_t>(bytes_of(text), i) : load_be<uint16_t>(bytes_of(text), i);
      plain += unit < 0x80 ? static_cast<char>(unit) : '~';
    }
  } else {
    plain = text;
  }
  if (plain.ends_with('\x1A')) plain.pop_back();
  if (plain.find('\n') == std::string::npos) std::replace(plain.begin(), plain.end(), '\r', '\n');
  std::replace(plain.begin(), plain.end(), '\t', ' ');
  return plain;
}

// Up to one more field than any line may have.
std::vector<std::string_view> fields_of(std::string_view line) {
  std::vector<std::string_view> fields;
  for (line = trim(line.substr(0, line.find('#'))); !line.empty() && fields.size() < 4;) {
    fields.push_back(line.substr(0, line.find(' ')));
    line = trim(line.substr(fields.back().size()));
  }
  return fields;
}

// As ddrescue reads them: hex after 0x, octal after 0.
std::optional<uint64_t> parse_position(std::string_view text) {
  const bool octal = text.size() > 1 && text[0] == '0' && text[1] != 'x' && text[1] != 'X';
  const std::optional<uint64_t> value = parse_unsigned(text, octal ? 8 : 0);
  return value > uint64_t{INT64_MAX} ? std::nullopt : value;
}

bool is_one_of(std::string_view field, std::string_view marks) {
  return field.size() == 1 && marks.find(field[0]) != std::string_view::npos;
}

bool is_status_line(const std::vector<std::string_view>& fields) {
  return (fields.size() == 2 || fields.size() == 3) && parse_position(fields[0]) &&
         is_one_of(fields[1], "?*/-FG+");
}

class RescuedDevice : public Device {
 public:
  RescuedDevice(DevicePtr image, RangeSet rescued)
      : Device(image->name()), image_(std::move(image)), rescued_(std::move(rescued)) {}

  uint64_t size() const override { return image_->size(); }

  RangeSet gaps() const override {
    RangeSet gaps;
    for (const Range gap : rescued_.absent_in({0, size()})) gaps.add(gap);
    return gaps;
  }

  uint64_t next_data(uint64_t offset) const override {
    return std::min(image_->next_data(offset), rescued_.range_at(offset).end());
  }

  std::optional<FilePlace> backing(Range range) const override {
    return rescued_.covers(range) ? image_->backing(range) : std::nullopt;
  }

 protected:
  void do_read(std::span<const ReadRequest> requests) const override {
    for (const ReadRequest& request : requests) {
      if (!rescued_.covers(request.range())) {
        throw ReadError("{}: byte {} was not rescued, says the map", name(),
                        rescued_.range_at(request.offset).end());
      }
    }
    image_->read_many(requests);
  }

 private:
  DevicePtr image_;
  RangeSet rescued_;
};

}  // namespace

RangeSet parse_rescue_map(std::string_view text, std::string_view name) {
  const std::string plain = as_plain_text(text);
  RangeSet listed;
  RangeSet rescued;
  size_t number = 0;
  for (std::string_view rest = plain; !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    ++number;
    const std::vector<std::string_view> fields = fields_of(line);
    if (fields.empty() || (listed.empty() && is_status_line(fields))) continue;
    const bool shaped = fields.size() == 3 && is_one_of(fields[2], "?*/-+");
    const std::optional<uint64_t> start = shaped ? parse_position(fields[0]) : std::nullopt;
    const std::optional<uint64_t> length = shaped ? parse_position(fields[1]) : std::nullopt;
    if (!start || !length) {
      throw Error(
          "{}: line {} is '{}', not a position, a size and one of ? * / - +; give the map file "
          "that GNU ddrescue wrote",
          name, number, trim(line).substr(0, 60));
    }
    if (listed.intersects({*start, *length})) {
      throw Error("{}: line {} overlaps an earlier line; give the map as GNU ddrescue wrote it",
                  name, number);
    }
    listed.add({*start, *length});
    if (fields[2] == "+") rescued.add({*start, *length});
  }
  if (listed.empty()) {
    throw Error("{}: lists no blocks; give the map file that GNU ddrescue wrote", name);
  }
  return rescued;
}

DevicePtr apply_rescue_map(DevicePtr image, const std::string& path) {
  const UniqueFd fd = open_file(path, O_RDONLY);
  std::string text;
  Buffer chunk(64 * kKiB);
  while (const size_t count = read_some(fd.get(), chunk, path)) {
    text += text_of(ConstBytes(chunk).first(count));
    if (text.size() > kMaxMapBytes) {
      throw Error("{}: is over the limit of {} for a ddrescue map; give the map, not the image",
                  path, format_size(kMaxMapBytes));
    }
  }
  return std::make_shared<RescuedDevice>(std::move(image), parse_rescue_map(text, path));
}

}  // namespace omfs
