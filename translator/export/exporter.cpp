#include "translator/export/exporter.h"

#include "engine/base/text.h"
#include "translator/export/archive_writer.h"
#include "translator/export/copier.h"
#include "translator/export/folder_writer.h"
#include "translator/export/zstd_sink.h"
#include "translator/host/charset.h"
#include "translator/host/output.h"
#include "translator/tree/renaming.h"
#include "translator/view/tar/tar_view.h"

namespace omfs {
namespace {

bool is_fat(const ExportFormat& format) {
  return format.container != "tar" && is_view_name(format.container);
}

ExportFormat settle_format(const ExportRequest& request) {
  ExportFormat format = request.format ? *request.format : format_for_output(request.output);
  if (format.filter.empty() && format.container != "dir")
    format.filter = filter_for_output(request.output);
  if (!is_fat(format) && (request.fat.mbr || request.fat.label))
    throw UsageError("--mbr and --label are for a FAT image; add --format=fat");
  if (format.container == "dir" && request.output == "-")
    throw UsageError("a folder cannot go to standard output; name the folder");
  return format;
}

// Windows, and we, read a backslash in a zip as a slash.
NameRule zip_name_rule(const std::string& charset) {
  return {.allow = [reader = Charset(charset)](std::string_view name) {
    std::string allowed = reader.to_utf8(name);
    std::replace(allowed.begin(), allowed.end(), '\\', '_');
    return fit_name(as_path_step(allowed));
  }};
}

// Runs `produce` on a sink that leads to the output, compressed as the format says.
void compressing(const ExportFormat& format, Output& output,
                 const std::function<void(Sink&)>& produce) {
  if (format.filter == "zstd") {
    ZstdSink compressor(output.sink(), output.name());
    produce(compressor);
    compressor.finish();
  } else if (!format.filter.empty()) {
    ArchiveWriter compressor("raw", format.filter, output.sink(), output.name());
    compressor.start_raw();
    produce(compressor);
    compressor.finish();
  } else {
    produce(output.sink());
  }
}

void write_view(const View& view, const ExportFormat& format, Output& output, Reporter& reporter) {
  compressing(format, output, [&](Sink& sink) {
    Copier(view.listing(), view.size(), reporter).copy_view(view, sink);
  });
}

void write_entries(const Listing& listing, const ExportFormat& format, const Ownership& ownership,
                   Output& output, Reporter& reporter) {
  const bool cpio = format.container == "cpio";
  for (uint32_t item = 0; cpio && item < listing.size(); ++item) {
    const uint64_t size = listing.node(item).content.size();
    if (size > UINT32_MAX)
      throw Error("/{}: is {}, and cpio stops just under 4 GiB; export to tar or zip instead",
                  listing.path(item), format_size(size));
  }
  compressing(format, output, [&](Sink& sink) {
    ArchiveWriter writer(cpio ? "newc" : "zip", "", sink, output.name());
    Copier copier(listing, listing.totals().bytes, reporter);
    for (uint32_t item = 1; item < listing.size(); ++item) {
      writer.start_entry(listing, item, ownership);
      copier.copy_file(item, writer);
    }
    writer.finish();
  });
}

void write_archive(Tree tree, const ExportFormat& format, const ExportRequest& request,
                   Output& output, Reporter& reporter) {
  const ReadingOptions& reading = request.reading;
  if (format.container == "zip") {
    const Listing listing(
        with_names_for(tree.root, zip_name_rule(reading.charset), "zip", reporter));
    write_entries(listing, format, reading.ownership, output, reporter);
  } else if (format.container == "cpio") {
    // This name ends a cpio archive.
    const NameRule rule{.reserved = [](std::string_view name) { return name == "TRAILER!!!"; }};
    write_entries(Listing(with_names_for(tree.root, rule, "cpio", reporter)), format,
                  reading.ownership, output, reporter);
  } else if (format.container == "pax") {
    write_view(*plan_tar(std::make_shared<Listing>(tree.root), reading.ownership, TarFlavour::pax),
               format, output, reporter);
  } else {
    write_view(*Views(std::move(tree), reading, request.fat, reporter).get(format.container),
               format, output, reporter);
  }
  output.commit();
}

}  // namespace

Totals export_image(const ExportRequest& request, Reporter& reporter) {
  const ExportFormat format = settle_format(request);
  const DevicePtr image = open_image(request.image, request.reading);
  // Opened first, so that a mistake in it does not wait for a long search.
  std::optional<Output> output;
  if (format.container != "dir")
    output.emplace(request.output, request.force, status_of(request.image));
  Tree tree = open_tree(image, request.reading, reporter);
  tree.root = select_paths(tree.root, request.paths, request.image);
  Totals totals;
  {
    const Listing listing(tree.root);
    report_all_notes(listing, MissingBytes::leave_to_the_copy, reporter);
    totals = listing.totals();
  }
  if (output) {
    write_archive(std::move(tree), format, request, *output, reporter);
  } else {
    const NameRule rule{.allow = [](std::string_view name) { return fit_name(name); }};
    write_folder(
        Listing(with_names_for(tree.root, rule, "a folder", reporter)),
        {request.output, request.reading.ownership, request.force, status_of(request.image)},
        reporter);
  }
  return totals;
}

}  // namespace omfs
