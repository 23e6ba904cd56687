#include "engine/base/names.h"
#include "engine/base/text.h"
#include "tests/fuzz/harness.h"
#include "translator/replaytv/show_text.h"

namespace omfs::test {

// The input is a guide file.
void fuzz_replaytv(ConstBytes input) {
  const std::vector<ShowRecord> records = find_show_records(input);
  if (records.empty()) return;
  const Charset charset("CP1252");
  for (const ShowRecord& record : records) {
    const ShowName name = name_of_show(record, charset);
    for (const std::string& step : {name.folder, name.stem}) {
      require(is_path_step(step) && step[0] != '.', "a title is not a visible step of a path");
      for (std::string_view rest = step; !rest.empty();)
        require(!is_control(take_character(rest).value_or(0)), "a title is not text");
    }
    // A title that became markup would add to what every description has.
    const std::string nfo = nfo_of_show(record, charset);
    require(is_utf8(nfo), "a description is not UTF-8");
    for (const std::string_view line : split(nfo, '\n')) {
      const ptrdiff_t tags = line.starts_with("  <actor>") ? 4
                             : line.starts_with("  ")      ? 2
                                                           : (line.empty() ? 0 : 1);
      require(std::count(line.begin(), line.end(), '<') == tags, "a title became markup");
    }
  }
}

}  // namespace omfs::test
