#include "translator/map/domain.h"

#include <fmt/core.h>

#include "engine/base/bytes.h"

namespace omfs {

void Domain::add(Range bytes) {
  if (bytes.length == 0) return;
  // ddrescue's direct mode reads only whole sectors.
  const Range sectors =
      range_between(round_down(bytes.start, kSectorSize), round_up(bytes.end(), kSectorSize));
  bytes_.add(sectors);
  for (const Range part : untried_.present_in(sectors)) wanted_.add(part);
}

void Domain::explore(Range bytes) {
  for (const Range part : untried_.present_in(bytes)) add(part);
}

void Domain::search(Range area) {
  const std::vector<Range> left = untried_.present_in(area);
  if (left.empty()) return;
  explore(intersection(area, {left[0].start, std::max(kMiB, left[0].start - area.start)}));
}

std::string Domain::as_mapfile() const {
  std::string text = fmt::format(
      "# Domain mapfile for ddrescue -m. Created by omfs-map\n"
      "# Bytes still wanted: {}\n"
      "# current_pos  current_status  current_pass\n"
      "0x00000000     +               1\n"
      "#      pos        size  status\n",
      wanted());
  uint64_t position = 0;
  for (const Range part : bytes_.ranges()) {
    if (part.start != position)
      text += fmt::format("0x{:08X}  0x{:08X}  ?\n", position, part.start - position);
    text += fmt::format("0x{:08X}  0x{:08X}  +\n", part.start, part.length);
    position = part.end();
  }
  return text;
}

}  // namespace omfs
