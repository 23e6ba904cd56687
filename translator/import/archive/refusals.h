// Why an archive cannot be imported. Each cause has one wording.
#pragma once

#include "engine/base/error.h"
#include "engine/base/text.h"

namespace omfs {

inline constexpr std::string_view kStandardInput = "standard input";
inline constexpr std::string_view kSevenZipCommand = "7z x -ounpacked";
inline constexpr std::string_view kUnarCommand = "unar -o unpacked";

// Whoever knows that the source is a split set tells of the missing volume instead.
class CutShort : public Error {
 public:
  using Error::Error;
};

class LaterVolume : public Error {
 public:
  using Error::Error;
};

inline std::string how_to_unpack(const std::string& name, std::string_view command) {
  return fmt::format("unpack it with `{} {}`, and import that folder", command,
                     name == kStandardInput ? "FILE" : shell_quoted(name));
}

// `entry` is the last one that was reached, if any.
[[noreturn]] inline void refuse_damaged(const std::string& name, std::string_view entry,
                                        std::string_view cause, bool ends_early) {
  const std::string message = fmt::format(
      "{}: is damaged or cut short{} ({}); get a whole copy, or unpack what is left and import "
      "that folder",
      name, entry.empty() ? "" : fmt::format(" at or after '{}'", entry), cause);
  if (ends_early) throw CutShort("{}", message);
  throw Error("{}", message);
}

[[noreturn]] inline void refuse_unsupported(const std::string& name, std::string_view what,
                                            std::string_view command) {
  throw Error("{}: {}, which cannot be read here; {}", name, what, how_to_unpack(name, command));
}

[[noreturn]] inline void refuse_encrypted(const std::string& name, std::string_view entry,
                                          std::string_view command) {
  throw Error("{}: is encrypted{}, and needs its password; {}", name,
              entry.empty() ? "" : fmt::format(" at '{}'", entry), how_to_unpack(name, command));
}

[[noreturn]] inline void refuse_missing_volume(const std::string& name, const std::string& next) {
  throw Error(
      "{}: is one volume of several, and {} is missing; put all of the multi-volume set in one "
      "folder, and give the path of its first volume",
      name, next.empty() ? "the next" : fmt::format("'{}'", next));
}

[[noreturn]] inline void refuse_later_volume(const std::string& name, const std::string& first) {
  throw LaterVolume(
      "{}: is one volume of several, and not the first; put all of the multi-volume set in one "
      "folder, and give {}",
      name, first.empty() ? "its first volume" : fmt::format("'{}'", first));
}

}  // namespace omfs
