// The commonest entries of a tar: a folder or a small file, with one ustar or GNU header in which
// nothing is unusual. libarchive takes longer over such a header than the rest of the import does
// over the file. Every other entry, all damage and the end are left to it.
#pragma once

#include "translator/import/archive/byte_stream.h"

namespace omfs {

inline constexpr uint64_t kLargestPlainFile = 64 * kKiB;

struct PlainTarEntry {
  std::string path;
  bool is_folder = false;
  uint64_t seconds = 0;
  ConstBytes data;  // valid until the stream or `spare` is next used
};

// Takes the next entry if it is plain and whole, and else leaves the stream where it was.
std::optional<PlainTarEntry> take_plain_tar_entry(ByteStream& stream, Buffer& spare);

}  // namespace omfs
