#pragma once

#include "engine/write/builder.h"
#include "translator/options/option.h"

namespace omfs {

// The geometry of a new volume. The options refer to `into`, which must outlive them.
Options format_options(FormatOptions& into);

// Says so if Linux will not mount such a volume.
void warn_about_format(const FormatOptions& options, Reporter& reporter);

}  // namespace omfs
