#include "engine/device/rescue_map.h"

#include <fcntl.h>

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "engine/device/internal/batch_error.h"
#include "engine/device/internal/layer.h"
#include "engine/device/internal/map_fit.h"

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

class RescuedDevice : public DeviceLayer {
 public:
  RescuedDevice(DevicePtr image, RangeSet rescued, uint64_t drive_size = 0)
      : DeviceLayer(std::move(image)), rescued_(std::move(rescued)), drive_size_(drive_size) {}

  uint64_t missing_end() const override { return drive_size_ - std::min(drive_size_, size()); }

  RangeSet gaps() const override {
    RangeSet gaps = inner().gaps();
    for (const Range gap : rescued_.absent_in({0, size()})) gaps.add(gap);
    return gaps;
  }

  uint64_t next_data(uint64_t offset) const override {
    return std::min(inner().next_data(offset), rescued_.range_at(offset).end());
  }

  std::optional<FilePlace> backing(Range range) const override {
    return rescued_.covers(range) ? inner().backing(range) : std::nullopt;
  }

 protected:
  void do_read(std::span<const ReadRequest> requests) const override {
    std::vector<size_t> failed;
    std::vector<ReadRequest> covered;
    std::vector<size_t> owners;
    for (size_t index = 0; index < requests.size(); ++index) {
      const bool is_covered = rescued_.covers(requests[index].range());
      (is_covered ? owners : failed).push_back(index);
      if (is_covered) covered.push_back(requests[index]);
    }
    if (failed.empty()) return inner().read_many(requests);
    const uint64_t first = rescued_.range_at(requests[failed[0]].offset).end();
    for (const size_t index : read_what_can_be(inner(), covered)) failed.push_back(owners[index]);
    std::sort(failed.begin(), failed.end());
    throw BatchReadError(fmt::format("{}: byte {} was not rescued, says the map", name(), first),
                         std::move(failed));
  }

 private:
  RangeSet rescued_;
  uint64_t drive_size_;
};

struct ParsedMap {
  RangeSet rescued;
  uint64_t end;  // of all that it lists
};

ParsedMap parse_map(std::string_view text, std::string_view name) {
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
  return {std::move(rescued), listed.ranges().back().end()};
}

ParsedMap load_rescue_map(const std::string& path) {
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
  return parse_map(text, path);
}

// ddrescue writes nothing where it read nothing. Only the start of the first gaps is looked at.
bool has_data_in_gaps(const Device& image, const RangeSet& rescued) {
  constexpr size_t kMostGaps = 64;
  std::vector<Range> gaps = rescued.absent_in({0, image.size()});
  gaps.resize(std::min(gaps.size(), kMostGaps));
  return std::any_of(gaps.begin(), gaps.end(), [&](Range gap) {
    Buffer start(std::min(gap.length, 4 * kKiB));
    return image.try_read(gap.start, start) && !all_zero(start);
  });
}

// Why the map's positions cannot be the image's, or nothing.
std::string_view misfit_of(const ParsedMap& map, const Device& image) {
  if (map.rescued.intersects(range_between(image.size(), UINT64_MAX)))
    return "it has rescued bytes past the image's end";
  Buffer first(std::min(image.size(), kSectorSize));
  if (map.rescued.empty() || !image.try_read(0, first)) return {};
  const bool has_the_start = map.rescued.intersects({0, 16 * kKiB});
  if (!has_the_start && !all_zero(first)) return "the image starts with data that it does not have";
  if (map.end < image.size() && map.rescued.covers({0, first.size()}) && all_zero(first))
    return "the image is longer than it, and starts with zeros";
  return {};
}

}  // namespace

RangeSet parse_rescue_map(std::string_view text, std::string_view name) {
  return parse_map(text, name).rescued;
}

DevicePtr apply_rescue_map(DevicePtr image, const std::string& path) {
  return std::make_shared<RescuedDevice>(std::move(image), load_rescue_map(path).rescued);
}

DevicePtr with_gaps(DevicePtr image, const RangeSet& gaps) {
  if (gaps.empty()) return image;
  RangeSet rest;
  for (const Range part : gaps.absent_in({0, image->size()})) rest.add(part);
  return std::make_shared<RescuedDevice>(std::move(image), std::move(rest));
}

DevicePtr apply_fitting_map(const DevicePtr& image, const std::string& path, Reporter& reporter) {
  ParsedMap map = load_rescue_map(path);
  const std::string_view misfit = misfit_of(map, *image);
  if (misfit.empty()) {
    if (map.end < image->size()) {
      reporter.report(Severity::warning,
                      fmt::format("{}: covers only the first {} of {}. If that was rescued to "
                                  "another position, move the map with ddrescuelog --shift",
                                  path, format_size(map.end), image->name()));
    }
    return std::make_shared<RescuedDevice>(image, std::move(map.rescued), map.end);
  }
  RangeSet& rescued = map.rescued;
  const bool hides_data = has_data_in_gaps(*image, rescued);
  reporter.report(
      Severity::loss,
      fmt::format(
          "{}: does not fit {}: {}. {}. If the image is only a part of what was rescued, or "
          "was rescued to another position, move the map with ddrescuelog --shift",
          path, image->name(), misfit,
          hides_data ? "It is not used, so any file may hold zeros for what was not rescued"
                     : "It is used, but may put the damage in the wrong places"));
  return hides_data ? image : std::make_shared<RescuedDevice>(image, std::move(rescued));
}

}  // namespace omfs
