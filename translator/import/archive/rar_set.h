// The volumes of a rar, as one plain rar. libarchive loses its way between volumes, and takes an
// archive that is cut between two files for a whole one.
#pragma once

#include "translator/import/archive/joined_stream.h"

namespace omfs {

struct RarSet {
  struct File {
    std::string name;
    std::optional<uint32_t> crc;
    std::optional<uint64_t> time_ms;
    bool encrypted = false;
    bool compressed = false;
  };

  JoinedPtr plain;
  std::vector<File> files;
  std::vector<std::string> later_volumes;
  std::vector<JoinedPtr> leftovers;  // volumes, each at the end of its last block
  bool has_end_marker = false;
};

// Starts at the file's position, and leaves that at the end of the volume. Throws unless the set is
// whole and of a kind that libarchive reads.
RarSet join_rar_set(JoinedStream& file);

}  // namespace omfs
