// What the plugin and every command that reads have in common.
#pragma once

#include "engine/disk/disk.h"
#include "translator/options/option.h"

namespace omfs {

// OMFS has no owners or modes, so every entry gets these.
struct Ownership {
  std::optional<uint32_t> uid;
  std::optional<uint32_t> gid;
  std::optional<uint32_t> umask;
  std::optional<uint32_t> fmask;
  std::optional<uint32_t> dmask;

  uint32_t mode(bool is_folder) const {
    return 0777 & ~(is_folder ? dmask : fmask).value_or(umask.value_or(is_folder ? 022 : 0133));
  }
};

struct ReadingOptions {
  VolumeChoice volume;
  Ownership ownership;
  std::string charset = "CP1252";
  bool library = false;
  bool salvage = false;
  bool portable = false;
  std::string mapfile;
};

// The options refer to their argument, which must outlive them.
Options reading_options(ReadingOptions& into);
Option volume_option(std::optional<unsigned>& into);
Option volume_offset_option(std::optional<uint64_t>& into);
Option charset_option(std::string_view help, std::string& into);

}  // namespace omfs
