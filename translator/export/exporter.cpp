#include "translator/export/exporter.h"

#include "engine/base/text.h"
#include "translator/export/report/report_files.h"
#include "translator/export/writers.h"

namespace omfs {
namespace {

using Kind = Container::Kind;

ExportFormat settle_format(const ExportRequest& request) {
  ExportFormat format = request.format ? *request.format : format_for_output(request.output);
  if (format.compression == nullptr && !format.is(Kind::folder))
    format.compression = compression_for_output(request.output);
  if (!format.is(Kind::disk) && (request.fat.mbr || request.fat.label))
    throw UsageError("--mbr and --label are for a FAT image; add --format=fat");
  if (format.is(Kind::folder) && request.output == "-")
    throw UsageError("a folder cannot go to standard output; name the folder");
  return format;
}

void open_output(std::optional<Output>& output, const ExportRequest& request) {
  if (const std::optional<FileStatus> old = status_of(request.output)) {
    refuse_overlap(*old, request.output, status_of(request.reading.mapfile), "the map file",
                   request.output);
  }
  output.emplace(request.output, request.force, status_of(request.image));
}

}  // namespace

Totals export_image(const ExportRequest& request, Reporter& console) {
  const ExportFormat format = settle_format(request);
  const bool reporting = !request.reports.empty();
  MessageLog log(console);
  Reporter& reporter = reporting ? log : console;
  const DevicePtr image = open_image(request.image, request.reading, reporter);
  // These come first, so that a mistake in them does not wait for a long search.
  const ReportFiles reports(request, format);
  std::optional<Output> output;
  if (!format.is(Kind::folder)) open_output(output, request);

  Ledger ledger(reports.want_digests());
  Outcome outcome{request, format, ledger, log.messages()};
  ShownDisk disk =
      read_disk(image, request.reading, reporting ? FreeSpace::count : FreeSpace::ignore, reporter);
  if (reporting) outcome.disk = survey_disk(*image, disk, request.reading);
  Tree tree = tree_of_disk(std::move(disk), image, request.reading, reporter);
  outcome.disk_messages = log.messages().size();
  tree.root = select_paths(tree.root, request.paths, request.image);
  Views views(std::move(tree), request.reading, request.fat, reporter);
  report_all_notes(*views.listing(), MissingBytes::leave_to_the_copy, reporter);
  try {
    format.container->write(
        {request, format, views, output ? &*output : nullptr, ledger, reporter});
  } catch (const Error& error) {
    // Only a folder keeps what came before a failure.
    const uint64_t arrived = ledger.totals().files;
    if (arrived == 0) throw;
    outcome.failure = error.what();
    reports.write(outcome, console);
    throw Error("{}; {} of {} arrived", error.what(), arrived,
                format_count(ledger.listing().totals().files, "file"));
  }
  output.reset();
  reports.write(outcome, console);
  return ledger.totals();
}

}  // namespace omfs
