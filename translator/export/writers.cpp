#include "translator/export/writers.h"

#include "engine/base/text.h"
#include "translator/export/archive_writer.h"
#include "translator/export/copier.h"
#include "translator/export/folder_writer.h"
#include "translator/export/zstd_sink.h"
#include "translator/host/charset.h"
#include "translator/tree/renaming.h"
#include "translator/view/tar/tar_view.h"

namespace omfs {
namespace {

ListingPtr named_for(const ExportJob& job, std::string_view target, const NameRule& rule) {
  return with_names_for(job.views.listing(), rule, target, job.reporter);
}

void write_output(const ExportJob& job, const Producer& produce) {
  if (const Compression* compression = job.format.compression) {
    compression->compress(*compression, produce, job.output->sink(), job.output->name());
  } else {
    produce(job.output->sink());
  }
  job.output->commit();
}

void write_view(const ExportJob& job, const View& view) {
  write_output(job, [&](Sink& sink) {
    Copier(view.listing(), view.size(), job.reporter).copy_view(view, sink);
  });
}

// `format` is libarchive's name for it.
void write_entries(const ExportJob& job, const Listing& listing, const std::string& format) {
  write_output(job, [&](Sink& sink) {
    ArchiveWriter writer(format, "", sink, job.output->name());
    Copier copier(listing, listing.totals().bytes, job.reporter);
    for (uint32_t item = 1; item < listing.size(); ++item) {
      writer.start_entry(listing, item, job.request.reading.ownership);
      copier.copy_file(item, writer);
    }
    writer.finish();
  });
}

}  // namespace

void write_served_view(const ExportJob& job) {
  write_view(job, *job.views.get(std::string(job.format.container->name)));
}

void write_pax(const ExportJob& job) {
  write_view(job, *plan_tar(job.views.listing(), job.request.reading.ownership, TarFlavour::pax));
}

void write_zip(const ExportJob& job) {
  // Windows, and we, read a backslash in a zip as a slash.
  const auto allow = [reader = Charset(job.request.reading.charset)](std::string_view name) {
    std::string allowed = reader.to_utf8(name);
    std::replace(allowed.begin(), allowed.end(), '\\', '_');
    return fit_name(as_path_step(allowed));
  };
  write_entries(job, *named_for(job, "zip", {.allow = allow}), "zip");
}

void write_cpio(const ExportJob& job) {
  const auto ends_the_archive = [](std::string_view name) { return name == "TRAILER!!!"; };
  const ListingPtr listing = named_for(job, "cpio", {.reserved = ends_the_archive});
  for (uint32_t item = 0; item < listing->size(); ++item) {
    const uint64_t size = listing->node(item).content.size();
    if (size > UINT32_MAX)
      throw Error("/{}: is {}, and cpio stops just under 4 GiB; export to tar or zip instead",
                  listing->path(item), format_size(size));
  }
  write_entries(job, *listing, "newc");
}

void write_into_folder(const ExportJob& job) {
  const ExportRequest& request = job.request;
  const NameRule rule{.allow = [](std::string_view name) { return fit_name(name); }};
  write_folder(*named_for(job, "a folder", rule),
               {request.output, request.reading.ownership, request.force, status_of(request.image)},
               job.reporter);
}

void compress_with_libarchive(const Compression& compression, const Producer& produce, Sink& output,
                              const std::string& name) {
  ArchiveWriter compressor("raw", compression.filter, output, name);
  compressor.start_raw();
  produce(compressor);
  compressor.finish();
}

void compress_with_libzstd(const Compression& /*compression*/, const Producer& produce,
                           Sink& output, const std::string& name) {
  ZstdSink compressor(output, name);
  produce(compressor);
  compressor.finish();
}

}  // namespace omfs
