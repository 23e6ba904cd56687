// The files that a disc's UDF side lists, so that those which ISO 9660 lacks can be named.
#pragma once

#include "translator/import/archive/joined_stream.h"

namespace omfs {

struct UdfFile {
  std::string path;
  uint64_t size = 0;
};

// Nothing unless it is sound, and in one plain partition, as on discs that have ISO 9660 too.
std::optional<std::vector<UdfFile>> list_udf(JoinedStream& disc);

}  // namespace omfs
