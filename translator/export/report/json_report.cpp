#include "translator/export/report/formats.h"
#include "translator/host/json.h"

namespace omfs {
namespace {

Json ranges_as_json(std::span<const Range> ranges) {
  Json array = Json::array();
  for (const Range range : ranges)
    array.push_back({{"offset", range.start}, {"size", range.length}});
  return array;
}

Json note_as_json(const Note& note, const Charset& charset) {
  Json object{{"severity", label_of(note.severity)}};
  set_name(object, "message", note.text, charset);
  return object;
}

Json source_as_json(const Report& report, const Charset& charset) {
  const ReadingOptions& reading = report.request.reading;
  Json object;
  set_name(object, "image", report.request.image, charset);
  object["size"] = report.disk.size;
  object["mapfile"] = nullptr;
  if (!reading.mapfile.empty()) set_name(object, "mapfile", reading.mapfile, charset);
  object["library"] = reading.library;
  object["salvage"] = reading.salvage;
  object["portable"] = reading.portable;
  object["table"] = name_of(report.disk.table.kind);
  object["unread"] = ranges_as_json(report.disk.unread.ranges());
  object["bad"] = ranges_as_json(report.disk.bad.ranges());
  return object;
}

Json volume_as_json(const SurveyedVolume& each, const Charset& charset) {
  Json object{{"number", each.place.number == 0 ? Json() : Json(each.place.number)},
              {"offset", each.place.offset},
              {"size", each.bytes().length},
              {"block_size", each.volume.geometry.block_size},
              {"files", each.totals.files},
              {"file_bytes", each.totals.bytes},
              {"free_bytes", each.free_bytes}};
  set_name(object, "label", each.volume.geometry.label, charset);
  return object;
}

Json head_as_json(const Report& report, const Charset& charset) {
  Json head{{"program", "omfs-export " OMFS_VERSION},
            {"status", !report.failure.empty() ? 2
                       : report.is_clean()     ? 0
                                               : 1}};
  if (!report.failure.empty()) set_name(head, "error", report.failure, charset);
  head["source"] = source_as_json(report, charset);
  set_name(head["output"], "path", report.request.output, charset);
  head["output"]["format"] = report.format.container->name;
  for (const SurveyedVolume& each : report.disk.volumes)
    head["volumes"].push_back(volume_as_json(each, charset));
  const Totals totals = report.ledger.totals();
  head["summary"] = {{"files", totals.files},
                     {"folders", totals.folders},
                     {"bytes", totals.bytes},
                     {"problems", report.problems}};
  for (size_t state = 0; state < kStateNames.size(); ++state)
    head["summary"]["states"][std::string(kStateNames[state])] = report.counts[state];
  return head;
}

Json file_as_json(const Report& report, uint32_t file, const Charset& charset) {
  constexpr std::array<std::string_view, 5> kOrigins{"listed", "found", "undecided", "deleted",
                                                     "carved"};
  const Ledger& ledger = report.ledger;
  const Node& node = ledger.listing().node(file);
  const std::string path = ledger.path(file);
  Json object;
  set_name(object, "path", path, charset);
  object["size"] = node.content.size();
  object["mtime_ms"] = node.time_ms;
  object["sha256"] = ledger.has_arrived(file) ? Json(hex_of(ledger.digest(file))) : Json();
  object["state"] = name_of(report.state_of(file));
  object["origin"] = kOrigins.at(static_cast<size_t>(node.origin));
  if (const std::string former = ledger.former_path(file); former != path)
    set_name(object, "renamed_from", former, charset);
  if (!ledger.unreadable(file).empty()) object["ranges"] = ranges_as_json(ledger.unreadable(file));
  for (const Note& note : node.notes) object["notes"].push_back(note_as_json(note, charset));
  return object;
}

}  // namespace

// The two long arrays are written as they are made, an element to a line.
void write_json(const Report& report, const TextOut& out) {
  const Charset charset(report.request.reading.charset);
  const auto write_array = [&](std::string_view key, const auto& items, const auto& as_json) {
    out(fmt::format(",\n  \"{}\": [", key));
    for (const auto& item : items) {
      out(&item == items.data() ? "\n    " : ",\n    ");
      out(to_text(as_json(item)));
    }
    out(items.empty() ? "]" : "\n  ]");
  };
  const std::string head = to_text(head_as_json(report, charset), 2);
  out(std::string_view(head).substr(0, head.rfind('\n')));
  write_array("files", report.files,
              [&](uint32_t file) { return file_as_json(report, file, charset); });
  write_array("findings", report.messages,
              [&](const Note& note) { return note_as_json(note, charset); });
  out("\n}\n");
}

}  // namespace omfs
