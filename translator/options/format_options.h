#pragma once

#include "engine/write/builder.h"
#include "translator/options/option.h"

namespace omfs {

// The geometry of a new volume. `given` is set if any of them is used. Both must outlive the
// options.
Options format_options(FormatOptions& into, bool& given);

// Says so if Linux will not mount such a volume.
void warn_about_format(const FormatOptions& options, Reporter& reporter);

}  // namespace omfs
