// What the rows of the table of formats call.
#pragma once

#include "translator/export/exporter.h"
#include "translator/export/ledger.h"
#include "translator/host/output.h"

namespace omfs {

struct ExportJob {
  const ExportRequest& request;
  ExportFormat format;
  Views& views;
  Output* output;  // null for a folder
  Ledger& ledger;
  Reporter& reporter;
};

// The plugin's view of the container's name, byte for byte.
void write_served_view(const ExportJob& job);
void write_pax(const ExportJob& job);
void write_zip(const ExportJob& job);
void write_cpio(const ExportJob& job);
void write_into_folder(const ExportJob& job);

void compress_with_libarchive(const Compression& compression, const Producer& produce, Sink& output,
                              const std::string& name);
void compress_with_libzstd(const Compression& compression, const Producer& produce, Sink& output,
                           const std::string& name);

}  // namespace omfs
