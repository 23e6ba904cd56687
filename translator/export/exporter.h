#pragma once

#include "translator/export/export_format.h"
#include "translator/view/views.h"

namespace omfs {

struct ExportRequest {
  std::string image;
  std::string output;              // "-" for standard output
  std::vector<std::string> paths;  // none for everything
  std::vector<std::string> reports;
  std::optional<ExportFormat> format;
  ReadingOptions reading;
  FatOptions fat;
  bool force = false;
};

// Returns what arrived.
Totals export_image(const ExportRequest& request, Reporter& console);

}  // namespace omfs
