#include "translator/export/exporter.h"

#include "translator/export/writers.h"
#include "translator/image/image.h"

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

}  // namespace

Totals export_image(const ExportRequest& request, Reporter& reporter) {
  const ExportFormat format = settle_format(request);
  const DevicePtr image = open_image(request.image, request.reading);
  // Opened first, so that a mistake in it does not wait for a long search.
  std::optional<Output> output;
  if (!format.is(Kind::folder))
    output.emplace(request.output, request.force, status_of(request.image));
  Tree tree = open_tree(image, request.reading, reporter);
  tree.root = select_paths(tree.root, request.paths, request.image);
  Views views(std::move(tree), request.reading, request.fat, reporter);
  report_all_notes(*views.listing(), MissingBytes::leave_to_the_copy, reporter);
  format.container->write({request, format, views, output ? &*output : nullptr, reporter});
  return views.listing()->totals();
}

}  // namespace omfs
