// Bytes of a source that belong to no archive.
#pragma once

#include "engine/base/reporter.h"
#include "translator/import/archive/byte_stream.h"

namespace omfs {

// Reads the rest of a stream. Padding passes, what is too little to hide a file gets a warning, and
// anything else is a loss. `where` is such as "after its end".
void account_for(ByteStream& rest, std::string_view where, Reporter& reporter);

}  // namespace omfs
