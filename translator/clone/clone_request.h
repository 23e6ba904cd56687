#pragma once

#include "translator/options/reading_options.h"

namespace omfs {

struct CloneRequest {
  std::string image;
  std::string target;
  ReadingOptions reading;
  std::optional<uint64_t> size;
  bool force = false;
  bool verify = false;
  bool dry_run = false;
};

}  // namespace omfs
