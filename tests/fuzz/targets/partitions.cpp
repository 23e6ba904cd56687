#include "engine/device/swapped_device.h"
#include "tests/fuzz/harness.h"

namespace omfs::test {

void fuzz_partitions(ConstBytes input) {
  if (input.size() < 2) return;
  Buffer bytes(kSectorSize);
  for (int copy = 0; copy < 2; ++copy)
    bytes.insert(bytes.end(), small_volume()->bytes().begin(), small_volume()->bytes().end());
  const ConstBytes table = input.subspan(2, std::min<size_t>(input.size() - 2, 64));
  const bool karma = (input[0] & 1) != 0;
  store_bytes(bytes, karma ? 270 : 446, table);
  store_le<uint16_t>(bytes, 510, karma ? 0xAB56 : 0xAA55);
  if ((input[0] & 2) != 0) swap_words(Bytes(bytes).first(kSectorSize));
  apply_edits(input.subspan(2 + table.size()), Bytes(bytes).subspan(kSectorSize));
  ReadingOptions options;
  options.salvage = (input[0] & 4) != 0;
  if ((input[0] & 8) != 0) options.volume.number = input[1] % 6;
  if ((input[0] & 16) != 0) options.volume.offset = input[1] * kSectorSize;
  try {
    look_at(image_of(bytes), options, "tar");
    open_partition(image_of(bytes), input[1] % 6);
  } catch (const Error&) {
    // Refusing is allowed.
  }
}

}  // namespace omfs::test
