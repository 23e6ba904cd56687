#include "engine/base/text.h"
#include "tests/fuzz/harness.h"
#include "translator/view/views.h"

namespace omfs::test {

// The input is split at each 0x1E into content and tags, content and tags, and so on.
void fuzz_karma(ConstBytes input) {
  Model model{{"fids0", {true}}, {"fids0/_00000", {true}}};
  const std::vector<std::string_view> parts =
      split(text_of(input.first(std::min<size_t>(input.size(), 4096))), '\x1E');
  for (size_t i = 0; i < std::min<size_t>(parts.size(), 12); ++i) {
    if (parts[i] != "-")
      model[fmt::format("fids0/_00000/{:03x}", 0x100 + i / 2 * 16 + i % 2)] = {
          false, std::string(parts[i])};
  }
  ReadingOptions options;
  options.library = true;
  look_at(build_image(model, small_blocks(), 64 * kBlock), options, kViewNames[input.size() % 4]);
}

}  // namespace omfs::test
