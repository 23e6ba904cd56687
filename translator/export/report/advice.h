#pragma once

#include "translator/export/report/outcome.h"

namespace omfs {

struct Advice {
  std::string reason;
  std::vector<std::string> commands;  // for a POSIX shell, in the folder where the export was run
};

// The next thing worth trying. It never replaces anything but what this export left unfinished.
Advice next_step(const Report& report);

}  // namespace omfs
