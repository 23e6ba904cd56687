// What kind of archive something is, by its start alone.
#pragma once

#include "engine/base/bytes.h"

namespace omfs {

enum class ArchiveKind { unknown, tar, cpio, zip, seven_zip, rar, iso, program, foreign };

struct Identity {
  ArchiveKind kind = ArchiveKind::unknown;
  std::string_view what;     // for a foreign one: "a cab archive"
  std::string_view command;  // that unpacks it
};

inline constexpr size_t kIdentifyingBytes = 64 * kKiB;
inline constexpr size_t kLongestProgram = 4 * kMiB;

Identity identify(ConstBytes start);

// Where the first rar, 7z or cab starts in a program that unpacks itself, or else its size.
size_t archive_in_program(ConstBytes program);

// Whether a disc's descriptors announce UDF.
bool has_udf(ConstBytes start);

// Whether the start of a 7z has the right CRC.
bool is_sound_seven_zip(ConstBytes start);

}  // namespace omfs
