#include "translator/export/writers.h"

#include <numeric>

#include "engine/base/text.h"
#include "translator/export/archive_writer.h"
#include "translator/export/folder_writer.h"
#include "translator/export/recording.h"
#include "translator/export/zstd_sink.h"
#include "translator/host/charset.h"
#include "translator/tree/renaming.h"
#include "translator/view/tar/tar_view.h"

namespace omfs {
namespace {

ListingPtr named_for(const ExportJob& job, std::string_view target, const NameRule& rule) {
  return with_names_for(job.views.listing(), rule, target, job.reporter);
}

// What `bytes` may become if they do not compress.
uint64_t worst_compressed(uint64_t bytes) { return bytes + bytes / 64 + 64 * kKiB; }

// `most_bytes` is how much `produce` may give.
void write_output(const ExportJob& job, uint64_t most_bytes, const Producer& produce) {
  if (const Compression* compression = job.format.compression) {
    job.output->require_room(worst_compressed(most_bytes));
    compression->compress(*compression, produce, job.output->sink(), job.output->name());
  } else {
    if (job.format.is(Container::Kind::disk)) job.output->require_small_sectors();
    job.output->require_room(most_bytes);
    produce(job.output->sink());
  }
  job.output->commit();
  job.ledger.note_all_arrived();
}

void write_view(const ExportJob& job, const View& view) {
  job.ledger.list(view.shared_listing());
  write_output(job, view.size(), [&](Sink& sink) {
    Copier copier = copier_for(job.ledger, view.size(), job.reporter);
    copy_view_recorded(copier, view, sink, job.ledger);
  });
}

// `format` is libarchive's name for it.
void write_entries(const ExportJob& job, const ListingPtr& listing, const std::string& format) {
  job.ledger.list(listing);
  // A zip has each path twice, with headers.
  constexpr uint64_t kHeaderBytes = 256;
  uint64_t most_bytes = worst_compressed(listing->totals().bytes);
  for (uint32_t item = 1; item < listing->size(); ++item)
    most_bytes += kHeaderBytes + 2 * listing->path(item).size();
  write_output(job, most_bytes, [&](Sink& sink) {
    ArchiveWriter writer(format, "", sink, job.output->name());
    Copier copier = copier_for(job.ledger, listing->totals().bytes, job.reporter);
    std::vector<uint32_t> items(listing->size() - 1);
    std::iota(items.begin(), items.end(), 1);
    copier.expect(items);
    for (const uint32_t item : items) {
      writer.start_entry(*listing, item, job.request.reading.ownership);
      copy_file_recorded(copier, item, writer, job.ledger);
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
  write_entries(job, named_for(job, "zip", {.allow = allow}), "zip");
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
  write_entries(job, listing, "newc");
}

void write_into_folder(const ExportJob& job) {
  const ExportRequest& request = job.request;
  const NameRule rule{.allow = [](std::string_view name) { return fit_name(name); }};
  const ReadingOptions& reading = request.reading;
  job.ledger.list(named_for(job, "a folder", rule));
  write_folder(job.ledger,
               {request.output, reading.ownership, reading.charset, request.force,
                status_of(request.image), status_of(reading.mapfile)},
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
