#include "translator/export/report/survey.h"

#include <fstream>
#include <sstream>

#include "engine/device/rescue_map.h"
#include "translator/image/libraries.h"

namespace omfs {
namespace {

// A device's gaps do not tell bad from unread. Bad is what ddrescue found to be so, which the same
// parser gives with the two marks exchanged, and any gap that the map does not have: there a read
// of ours has failed. A map from a pipe cannot be read again, and all its gaps stay unread.
RangeSet bad_sectors_in(const Device& image, const std::string& mapfile) {
  RangeSet gaps = image.gaps();
  if (mapfile.empty()) return gaps;
  const std::optional<FileStatus> status = status_of(mapfile);
  if (!status || !S_ISREG(status->st_mode)) return {};
  std::ostringstream stream;
  stream << std::ifstream(mapfile).rdbuf();
  std::string text = stream.str();
  const RangeSet rescued = parse_rescue_map(text, mapfile);
  for (char& mark : text) mark = mark == '+' ? '-' : mark == '-' ? '+' : mark;
  RangeSet bad = parse_rescue_map(text, mapfile);
  for (const Range gap : gaps.ranges()) {
    for (const Range failed : rescued.present_in(gap)) bad.add(failed);
  }
  return bad;
}

bool has_library(const ShownDisk& disk) {
  struct Listener : Reporter {
    void report(Severity /*severity*/, const std::string& /*message*/) override { heard = true; }
    bool heard = false;
  } listener;
  hint_at_library(disk, listener);
  return listener.heard;
}

}  // namespace

std::optional<uint64_t> DiskSurvey::start_of(const Device& device) const {
  for (const SurveyedVolume& each : volumes) {
    if (each.volume.device.get() == &device) return each.place.offset;
  }
  return std::nullopt;
}

DiskSurvey survey_disk(const Device& image, const ShownDisk& disk, const ReadingOptions& options) {
  DiskSurvey survey;
  survey.size = image.size();
  survey.table = disk.disk.table;
  survey.has_library = has_library(disk);
  survey.unread = image.gaps();
  for (const ShownVolume& shown : disk.volumes) {
    const Geometry& geometry = shown.volume.geometry;
    survey.volumes.push_back(
        {shown.place, shown.volume, Listing(shown.root).totals(), shown.free_bytes});
    survey.unread.add(range_between(image.size(), survey.volumes.back().bytes().end()));
    for (const Range run : shown.used.present_in({0, geometry.blocks})) {
      survey.used.add(
          {shown.place.offset + geometry.offset_of(run.start), geometry.offset_of(run.length)});
    }
  }
  for (const Range sectors : bad_sectors_in(image, options.mapfile).ranges()) {
    for (const Range gap : survey.unread.present_in(sectors)) survey.bad.add(gap);
    survey.unread.remove(sectors);
  }
  return survey;
}

std::vector<Range> failed_reads(const DiskSurvey& disk, const Content& content,
                                std::span<const Range> unreadable) {
  std::vector<Range> places;
  for (const Range range : unreadable) {
    const std::optional<uint64_t> start = disk.start_of(content.device());
    for (uint64_t position = range.start; start && position < range.end();) {
      const Content::Run run = content.run_at(position, range.end() - position);
      if (run.offset != kNone) places.push_back({*start + run.offset, run.bytes.length});
      position = run.bytes.end();
    }
  }
  return places;
}

std::optional<uint64_t> place_near(const DiskSurvey& disk, const Content& content,
                                   uint64_t position) {
  const std::optional<uint64_t> start =
      content.size() == 0 ? std::nullopt : disk.start_of(content.device());
  std::optional<uint64_t> place;
  for (uint64_t next = 0; start && next < content.size() && (next <= position || !place);) {
    const Content::Run run = content.run_at(next, content.size());
    if (run.offset != kNone)
      place =
          *start + run.offset + std::min(range_between(next, position).length, run.bytes.length);
    next = run.bytes.end();
  }
  return place;
}

}  // namespace omfs
