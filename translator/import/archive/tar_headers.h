// What we read of a tar's headers ourselves: the plainest ones, and where the volumes of `tar -M`
// meet.
#pragma once

#include "translator/import/archive/joined_stream.h"

namespace omfs {

inline constexpr uint64_t kTarRecord = 512;

// A tar begins with a name, which may look like any other format's magic, so this is asked first.
bool starts_as_tar(ConstBytes start);

struct PlainTarHeader {
  std::string path;
  bool is_folder = false;
  uint64_t size = 0;
  uint64_t seconds = 0;
};

// Only for the sound header of a file or a folder that every reader takes the same way.
std::optional<PlainTarHeader> decode_plain_tar_header(ConstBytes header);

// What a volume has before the bytes that carry on from the volume before.
struct TarVolumeStart {
  uint64_t length = 0;
  std::optional<std::string> continued;  // the file that it starts inside
  uint64_t remaining = 0;                // of that file's bytes
  uint64_t offset = 0;                   // in that file; with 0, its own header may still follow
};

TarVolumeStart tar_volume_start(ConstBytes start);

struct TarEnd {
  enum class Kind { marked, between_files, inside_file, unknown };

  Kind kind = Kind::unknown;
  uint64_t last_header = 0;
  std::string name;        // of the file that it ends inside, as far as a header holds it
  uint64_t remaining = 0;  // of that file's bytes
};

// Follows the headers from the one at `from`.
TarEnd tar_end(JoinedStream& tar, uint64_t from);

}  // namespace omfs
