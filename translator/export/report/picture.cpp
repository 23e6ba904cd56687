#include "engine/base/text.h"
#include "translator/export/report/html.h"

namespace omfs {
namespace {

constexpr uint64_t kCells = 256;  // the style sheet has rows of 64, or of 32 in a narrow window
constexpr size_t kMostNamesInCell = 5;

struct Region {
  Range bytes;
  std::string title;
  const SurveyedVolume* volume;  // if it is one that was read
};

// The disk from its start to its end, without small gaps in which nothing is wrong.
std::vector<Region> regions_of(const DiskSurvey& disk) {
  std::vector<Region> regions;
  RangeSet covered;
  for (const SurveyedVolume& volume : disk.volumes) {
    const unsigned number = volume.place.number;
    regions.push_back({volume.bytes(),
                       number == 0 ? "The volume" : fmt::format("Partition {}", number), &volume});
    covered.add(volume.bytes());
  }
  for (const Partition& partition : disk.table.partitions) {
    const Range bytes = intersection(partition.bytes, {0, disk.size});
    if (bytes.length == 0 || covered.intersects(bytes)) continue;
    regions.push_back(
        {bytes, fmt::format("Partition {}, not exported", partition.number), nullptr});
    covered.add(bytes);
  }
  for (const Range rest : covered.absent_in({0, disk.size})) {
    if (rest.length > disk.size / 20 || disk.bad.intersects(rest))
      regions.push_back({rest, "Other space", nullptr});
  }
  std::sort(regions.begin(), regions.end(),
            [](const Region& a, const Region& b) { return a.bytes.start < b.bytes.start; });
  return regions;
}

// The worst that is true of any of it, so that one bad sector shows on the largest disk.
std::string_view class_of(const DiskSurvey& disk, const Region& region, Range cell) {
  if (disk.bad.intersects(cell)) return "bad";
  const bool used = disk.used.intersects(cell);
  for (const Range gap : disk.unread.present_in(cell)) {
    if (!used || disk.used.intersects(gap)) return "unread";
  }
  return used ? "used" : region.volume != nullptr ? "free" : "other";
}

// Damaged files, by where their damage is.
using Marks = std::multimap<uint64_t, uint32_t>;

Marks marks_of(const Report& report) {
  Marks marks;
  for (const uint32_t file : report.files) {
    if (report.state_of(file) != FileState::damaged) continue;
    const std::span<const Range> ranges = report.ledger.unreadable(file);
    const std::optional<uint64_t> place =
        place_near(report.disk, report.ledger.listing().node(file).content,
                   ranges.empty() ? 0 : ranges.front().start);
    if (place) marks.emplace(*place, file);
  }
  return marks;
}

std::string cells_of(const Report& report, const Region& region, const Marks& marks) {
  std::string html;
  const auto edge = [&](uint64_t index) {
    const uint64_t length = region.bytes.length;
    return region.bytes.start + length / kCells * index + length % kCells * index / kCells;
  };
  for (uint64_t index = 0; index < kCells; ++index) {
    const Range cell = range_between(edge(index), edge(index + 1));
    std::string names;
    size_t count = 0;
    for (auto mark = marks.lower_bound(cell.start);
         mark != marks.end() && mark->first < cell.end() && count <= kMostNamesInCell; ++mark) {
      names += "&#10;" + (++count > kMostNamesInCell ? "and more"
                                                     : html_text(report.ledger.path(mark->second)));
    }
    html +=
        fmt::format(R"(<i class="{}{}" title="At {}{}"></i>)", class_of(report.disk, region, cell),
                    names.empty() ? "" : " mark", format_size(cell.start), names);
  }
  return html;
}

bool gave_files(const Report& report, const SurveyedVolume& volume) {
  return std::any_of(report.files.begin(), report.files.end(), [&](uint32_t file) {
    const Content& content = report.ledger.listing().node(file).content;
    return content.size() != 0 && &content.device() == volume.volume.device.get();
  });
}

std::string caption_of(const Report& report, const Region& region) {
  const DiskSurvey& disk = report.disk;
  std::string text = format_size(region.bytes.length);
  if (const SurveyedVolume* volume = region.volume) {
    text += ", " + grouped_count(volume->totals.files, "file");
    if (volume->totals.bytes != 0 && !gave_files(report, *volume)) {
      text += " (not in this export)";
    } else if (report.request.reading.library) {
      text += " as the device stored them";
    }
  }
  for (const auto& [set, word] : {std::pair(&disk.used, "used"), std::pair(&disk.unread, "unread"),
                                  std::pair(&disk.bad, "bad")}) {
    uint64_t bytes = 0;
    for (const Range part : set->present_in(region.bytes)) bytes += part.length;
    if (bytes != 0) text += fmt::format(", {} {}", format_size(bytes), word);
  }
  return text;
}

}  // namespace

std::string picture_of_disk(const Report& report) {
  const DiskSurvey& disk = report.disk;
  const std::vector<Region> regions = regions_of(disk);
  const Marks marks = marks_of(report);
  std::string bar;
  std::string figures;
  for (const Region& region : regions) {
    bar += fmt::format(R"(<span class="{0}" style="flex-grow:{1}" title="{2}">{2}</span>)",
                       region.volume != nullptr ? "volume" : "other",
                       divide_up(region.bytes.length, kMiB), region.title);
    if (region.volume == nullptr && !disk.bad.intersects(region.bytes) &&
        !disk.unread.intersects(region.bytes))
      continue;
    figures +=
        fmt::format(R"(<figure><figcaption><b>{0}</b> <span class="quiet">{1}</span></figcaption>)"
                    R"(<div class="cells" role="img" aria-label="{1}">{2}</div></figure>)"
                    "\n",
                    region.title, caption_of(report, region), cells_of(report, region, marks));
  }
  return (regions.size() > 1 ? fmt::format(R"(<div class="bar">{}</div>)", bar) : "") + figures +
         R"(<p class="legend"><span><i class="used"></i>used</span>)"
         R"(<span><i class="free"></i>free</span><span><i class="unread"></i>unread</span>)"
         R"(<span><i class="bad"></i>bad</span><span><i class="used mark"></i>a damaged file</span>)"
         R"(<span class="quiet">A square shows the worst of what it covers.</span></p>)";
}

}  // namespace omfs
