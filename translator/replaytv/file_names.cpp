#include "translator/replaytv/file_names.h"

#include "engine/base/text.h"
#include "translator/replaytv/show_record.h"

namespace omfs {
namespace {

constexpr size_t kEndingLength = 4;

// 1973. A recorder's ids are far later, and someone's "1.mpg" is no recording.
constexpr uint64_t kLowestId = 100'000'000;

}  // namespace

std::optional<ShowFile> show_file_of(const Node& file) {
  const std::string_view name = file.name;
  if (file.is_folder || file.origin == Origin::carved || name.size() <= kEndingLength ||
      name[0] < '0' || name[0] > '9')
    return std::nullopt;
  const std::string_view stem = name.substr(0, name.size() - kEndingLength);
  const std::string ending = ascii_lower(name.substr(stem.size()));
  if (ending != ".mpg" && ending != ".ndx" && ending != ".evt") return std::nullopt;
  const uint64_t id =
      parse_unsigned(stem.ends_with(')') ? stem.substr(0, stem.find(" (")) : stem, 10).value_or(0);
  if (id < kLowestId || id > UINT32_MAX) return std::nullopt;
  return ShowFile{static_cast<uint32_t>(id), std::string(stem), ending};
}

bool is_recording(const Node& file) {
  const std::optional<ShowFile> show = show_file_of(file);
  return show && show->ending == ".mpg";
}

GuideChance guide_chance_of(const Node& file) {
  if (file.is_folder || file.content.size() < kShowRecordSize) return GuideChance::none;
  const std::string name = ascii_lower(file.name);
  if (name.ends_with(".filedarray") || name == "replayrecordstate.file") return GuideChance::likely;
  for (const std::string_view other : {".mpg", ".ndx", ".evt", ".jpg", "replayrecordlist.file",
                                       "conflictlist.file", "replaychannelset.file"}) {
    if (name.ends_with(other)) return GuideChance::none;
  }
  return GuideChance::unlikely;
}

}  // namespace omfs
