#include "engine/device/swapped_device.h"
#include "tests/fuzz/harness.h"
#include "translator/view/views.h"

namespace omfs::test {

void fuzz_volume(ConstBytes input) {
  if (input.empty()) return;
  const uint8_t flags = input[0];
  Image image = image_of(small_volume()->bytes());
  apply_edits(input.subspan(1), image->bytes());
  if ((flags & 0xF0) == 0x10) swap_words(image->bytes());
  if ((flags & 0xF0) == 0x20) image = image_of(image->bytes().first(input.back() * size_t{383}));
  ReadingOptions options;
  options.salvage = (flags & 4) != 0;
  try {
    if ((flags & 8) == 0) return look_at(image, options, kViewNames[flags & 3]);
    repair(image);
  } catch (const Error&) {
    return;  // Refusing is allowed.
  }
  const std::string faults = faults_of(image);
  require(faults.empty(), "a repair left: " + faults);
}

}  // namespace omfs::test
