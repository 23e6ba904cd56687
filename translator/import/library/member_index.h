// Finds the file that a line of a playlist means.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace omfs {

// Paths are UTF-8. The form of accents never counts, and case only between files that fit equally.
class MemberIndex {
 public:
  struct File {
    std::string path;
    uint32_t source;
    uint32_t id;  // files with one id are one file
  };

  struct Match {
    const File* file = nullptr;
    const File* rival = nullptr;  // fits as well as `file`
    size_t names = 0;             // how many fit; all there can be, if it is the file's own path
    bool folder_differs = false;  // both paths go on past those names
  };

  static constexpr size_t kOwnPath = SIZE_MAX;

  explicit MemberIndex(std::vector<File> files);

  // The file at `path` as seen from `playlist`, and else those with the longest ending of it.
  Match find(std::string_view path, const File& playlist) const;

 private:
  struct Keyed {
    std::string key;    // folded, from the last name to the first, with a slash after each
    std::string exact;  // the same, with its case
    File file;
  };

  using Keys = std::span<const Keyed>;

  static Keys starting_with(Keys keys, std::string_view start);
  static Match best_of(Keys keys, std::string_view exact, uint32_t source, size_t names);

  std::vector<Keyed> keys_;  // sorted
};

}  // namespace omfs
