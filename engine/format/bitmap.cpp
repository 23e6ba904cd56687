#include "engine/format/bitmap.h"

namespace omfs {

void decode_bitmap(ConstBytes window, uint64_t first_block, RangeSet& used) {
  if (all_zero(window)) return;
  Range run{first_block, 0};
  for (const uint8_t byte : window) {
    if (byte == 0xFF) {
      run.length += 8;
      continue;
    }
    for (int bit = 0; bit < 8; ++bit) {
      if ((byte >> bit & 1) != 0) {
        ++run.length;
      } else {
        used.add(run);
        run = {run.end() + 1, 0};
      }
    }
  }
  used.add(run);
}

void mark_blocks(Bytes window, uint64_t first_block, Range run) {
  const Range part = intersection(run, {first_block, window.size() * 8});
  for (uint64_t block = part.start; block < part.end(); ++block) {
    window[(block - first_block) / 8] |= static_cast<uint8_t>(1U << (block % 8));
  }
}

}  // namespace omfs
