#include "translator/karma/tune/tune.h"

#include "engine/base/text.h"
#include "tests/fuzz/harness.h"

namespace omfs::test {

// The input is a file that may be a tune.
void fuzz_tune(ConstBytes input) {
  const Examination found = examine(Content::of_text(text_of(input)), "a.mp3", "CP1252");
  for (const auto& [key, value] : found.tags.values())
    require(is_utf8(value) && value.find('\n') == std::string::npos, "a tag is no line of text");
  require(!found.is_tune() || found.tags.text("rid").size() == 32, "a tune has no rid");
}

}  // namespace omfs::test
