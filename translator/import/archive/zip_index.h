// A zip's central directory, which says where the zip starts and ends and what it should hold.
#pragma once

#include "translator/import/archive/joined_stream.h"

namespace omfs {

struct ZipMember {
  uint64_t header = 0;  // in the file
  uint64_t packed_size = 0;
  uint64_t size = 0;
  uint16_t method = 0;
  std::optional<uint64_t> time_ms;  // from the NTFS field
  std::string name;
};

struct ZipIndex {
  uint64_t base = 0;       // what the zip's own offsets count from
  uint64_t start = 0;      // of its first member
  uint64_t directory = 0;  // where its members end
  uint64_t comment = 0;
  uint64_t end = 0;
  uint64_t stated_count = 0;
  std::vector<ZipMember> members;  // in the file's order
};

// The last one whose end record starts in `range`. Throws for a part of a split zip.
std::optional<ZipIndex> last_zip_index(JoinedStream& file, Range range);

// Where the zips start that a file ends with.
std::optional<uint64_t> start_of_final_zips(JoinedStream& file);

// Throws if the name is that of a split zip's earlier part, such as x.z01.
void refuse_if_zip_part(const std::string& name);

}  // namespace omfs
