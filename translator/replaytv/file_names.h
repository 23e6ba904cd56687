// What the name of a file on a ReplayTV says about it.
#pragma once

#include <optional>

#include "translator/tree/node.h"

namespace omfs {

inline constexpr std::string_view kLiveBuffer = "circular.mpg";

struct ShowFile {
  uint32_t id;
  std::string stem;    // as it is spelt, for finding the side files
  std::string ending;  // ".mpg", ".ndx" or ".evt"
};

// For "1041379200.mpg", its side files, and the "1041379200 (2).mpg" that a clash makes of it.
std::optional<ShowFile> show_file_of(const Node& file);

bool is_recording(const Node& file);

enum class GuideChance {
  none,  // also the lists of planned recordings, whose records describe nothing on the disk
  unlikely,
  likely,
};

GuideChance guide_chance_of(const Node& file);

}  // namespace omfs
