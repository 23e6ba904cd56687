// The kinds of report. Each is one row of the table in report_files.cpp.
#pragma once

#include "translator/export/report/outcome.h"

namespace omfs {

// Takes a report's text, piece by piece.
using TextOut = std::function<void(std::string_view)>;

void write_checksums(const Report& report, const TextOut& out);
void write_json(const Report& report, const TextOut& out);
void write_page(const Report& report, const TextOut& out);

std::string hex_of(const Digest& digest);

}  // namespace omfs
