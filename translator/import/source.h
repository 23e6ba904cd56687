// What omfs-import reads: the entries of an archive or a folder, once, in order.
#pragma once

#include <functional>

#include "engine/base/time.h"
#include "engine/write/staging.h"

namespace omfs {

struct SourceEntry {
  enum class Kind { file, folder, hard_link, other };

  Kind kind = Kind::file;
  std::string path;    // as the source spells it, with slashes between names
  std::string detail;  // a hard link's target, or why another kind is left out
  std::optional<uint64_t> time_ms;
  bool has_data = false;         // for a hard link
  bool name_normalised = false;  // two names that differed may have become this one
};

struct SourceOptions {
  std::string charset;               // for names that are not UTF-8; empty for the format's usual
  std::optional<FileStatus> target;  // is not read, if a folder holds it
};

class Source {
 public:
  virtual ~Source() = default;

  virtual std::optional<SourceEntry> next() = 0;

  // Gives the current entry's bytes to an empty staged file.
  virtual void copy_data(Staging& staging, uint32_t file) = 0;

  // Whether the data of hard links may come with the last of them, as in cpio.
  virtual bool links_share_late_data() const { return false; }
};

// Both throw unless it can be read, as far as its start shows. The reporter must outlive it.
std::unique_ptr<Source> open_archive(const std::string& path, const SourceOptions& options,
                                     Reporter& reporter);
std::unique_ptr<Source> open_folder(const std::string& path, const SourceOptions& options,
                                    Reporter& reporter);

// The first volume of a split set brings the others with it, so this drops them from a list.
std::vector<std::string> without_later_volumes(std::vector<std::string> sources);

// For a type that is neither a file nor a folder.
std::string why_left_out(mode_t mode);

// Appends `bytes` of an open file. Returns how many it had. `on_progress` gets the count so far.
uint64_t stage_file_bytes(Staging& staging, uint32_t file, int fd, Range bytes,
                          std::string_view name, const std::function<void(uint64_t)>& on_progress);

}  // namespace omfs
