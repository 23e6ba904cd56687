#include "translator/export/report/advice.h"

#include "engine/base/text.h"
#include "engine/device/nbd_device.h"

namespace omfs {
namespace {

// One word for the shell, which no command takes for an option.
std::string operand(const std::string& path) {
  return shell_quoted(path.starts_with('-') ? "./" + path : path);
}

std::string unused(std::string_view stem, std::string_view ending) {
  std::string name = fmt::format("{}{}", stem, ending);
  for (uint64_t number = 2; status_of(name.ends_with('/') ? name + "." : name); ++number)
    name = fmt::format("{}-{}{}", stem, number, ending);
  return name;
}

std::string volume_options(const ReadingOptions& reading) {
  std::string words;
  if (reading.volume.number) words += fmt::format(" --volume={}", *reading.volume.number);
  if (reading.volume.offset) words += fmt::format(" --volume-offset={}", *reading.volume.offset);
  if (!reading.mapfile.empty()) words += " --mapfile=" + shell_quoted(reading.mapfile);
  return words;
}

std::string export_command(const std::string& image, const ReadingOptions& reading,
                           std::string_view stem, std::string_view ending = "/") {
  std::string words = "omfs-export" + volume_options(reading);
  if (reading.library) words += " --library";
  if (reading.salvage) words += " --salvage";
  if (reading.portable) words += " --portable";
  if (reading.charset != ReadingOptions().charset)
    words += " --charset=" + shell_quoted(reading.charset);
  return fmt::format("{} --report={} {} {}", words, unused(stem, ".html"), operand(image),
                     unused(stem, ending));
}

// For files that did not reach the output.
Advice export_elsewhere(const Report& report) {
  const ExportRequest& request = report.request;
  const bool failed = !report.failure.empty();
  std::string command =
      export_command(request.image, request.reading, "saved", failed ? "/" : ".tar");
  for (const std::string& path : request.paths) command += " " + operand(path);
  return {failed ? "Put right what stopped the export, or change the last folder below to one on "
                   "another disk, and run it again."
                 : "The output's filesystem would not take some files. A tar takes them all; put "
                   "it on a disk that is not FAT32.",
          {command}};
}

// For bytes that the drive has not given up yet.
std::optional<Advice> read_the_drive(const Report& report) {
  const std::string& image = report.request.image;
  ReadingOptions reading = report.request.reading;
  const DiskSurvey& disk = report.disk;
  const bool has_map = !reading.mapfile.empty();
  if (report.is_clean() || (disk.unread.empty() && disk.bad.empty())) return std::nullopt;
  const std::vector<Range> used = disk.used.ranges();
  const auto hits_files = [&](const RangeSet& set) {
    return std::any_of(used.begin(), used.end(), [&](Range run) { return set.intersects(run); });
  };
  // What is missing altogether has no known place, and may lie in any part that is unread.
  const bool may_hide_files = !report.disk_problems.empty() && !disk.unread.empty();
  if (!hits_files(disk.unread) && !hits_files(disk.bad) && (!may_hide_files || reading.salvage))
    return std::nullopt;
  if (has_map && !report.read_failed && !is_nbd_uri(image)) {
    const std::string domain = unused("domain", ".map");
    const bool untried = hits_files(disk.unread) || !hits_files(disk.bad);
    return Advice{
        fmt::format("{} If you still have the drive, put its device in place of /dev/DRIVE. This "
                    "asks it only for the parts that hold files.{}",
                    untried ? "Parts of the drive have not been read yet."
                            : "Bad sectors sometimes give way on another try.",
                    reading.salvage || report.disk_problems.empty()
                        ? ""
                        : " If it gives nothing more, add --salvage to the last command."),
        {fmt::format("omfs-map{} {} >{}", volume_options(reading), operand(image), domain),
         fmt::format("ddrescue {}-m {} /dev/DRIVE {} {}", untried ? "" : "-d -r3 ", domain,
                     operand(image), operand(reading.mapfile)),
         export_command(image, reading, "saved")}};
  }
  const std::string copy = unused("rescued", ".img");
  reading.mapfile = unused("rescued", ".map");
  const bool is_the_drive = report.read_failed && !is_nbd_uri(image);
  return Advice{
      fmt::format(
          "{} Copy the drive with GNU ddrescue, which reads the good parts first, and work "
          "from the copy.{}",
          report.read_failed ? "The source gave read errors." : "The image lacks part of the disk.",
          is_the_drive ? "" : " Put its device in place of /dev/DRIVE."),
      {fmt::format("ddrescue {} {} {}", is_the_drive ? operand(image) : "/dev/DRIVE", copy,
                   reading.mapfile),
       export_command(copy, reading, "saved")}};
}

}  // namespace

Advice next_step(const Report& report) {
  if (!report.failure.empty() || report.count(FileState::left_out) != 0)
    return export_elsewhere(report);
  if (std::optional<Advice> advice = read_the_drive(report)) return std::move(*advice);
  const std::string& image = report.request.image;
  ReadingOptions reading = report.request.reading;
  if (report.disk.has_library && !reading.library && (report.is_clean() || reading.salvage)) {
    reading.library = reading.portable = true;
    return {"The device kept its own catalogue. This saves the same files under their titles.",
            {export_command(image, reading, "library")}};
  }
  if (!reading.salvage) {
    reading.salvage = true;
    return {report.is_clean() ? "Nothing more is needed. If you miss something that was deleted, a "
                                "search of the whole disk may still find it."
                              : "A search of the whole disk finds lost and deleted files.",
            {export_command(image, reading, "salvaged")}};
  }
  return {
      "The whole disk has been searched, so this is all that the image gives. Keep the image. "
      "This shows what else is known of it.",
      {fmt::format("omfs-info{} --salvage {}", volume_options(reading), operand(image))}};
}

}  // namespace omfs
