// The formats that omfs-export writes. Each is one row of a table in export_format.cpp.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "translator/host/sink.h"

namespace omfs {

struct ExportJob;

struct Container {
  enum class Kind { archive, disk, folder };

  std::string_view name;
  Kind kind;
  void (*write)(const ExportJob&);
};

// Fills a sink.
using Producer = std::function<void(Sink&)>;

struct Compression {
  std::string_view ending;
  std::string_view tar_ending;  // stands for ".tar" and `ending`
  const char* filter;           // libarchive's name for it
  void (*compress)(const Compression&, const Producer&, Sink& output, const std::string& name);
};

struct ExportFormat {
  const Container* container = nullptr;
  const Compression* compression = nullptr;  // if any

  bool is(Container::Kind kind) const { return container->kind == kind; }
};

// "tar, pax, ... or exfat"
std::string_view container_names();

// Both throw a UsageError that lists what they accept.
ExportFormat format_named(std::string_view name);
ExportFormat format_for_output(std::string_view output);

// The compression that OUTPUT's ending promises, if any.
const Compression* compression_for_output(std::string_view output);

}  // namespace omfs
