#include "translator/mount/mount_options.h"

#include <fmt/core.h>

#include "translator/options/values.h"

namespace omfs {
namespace {

constexpr std::string_view kForFuse =
    "allow_other allow_root auto_unmount debug dev nodev suid nosuid exec noexec sync async "
    "dirsync "
    "context fscontext defcontext rootcontext";

// These are for mount(8), ask for what is so already, or tune what this filesystem does not have.
constexpr std::string_view kWithoutEffect =
    "defaults auto noauto user nouser users owner group nofail _netdev comment helper uhelper "
    "silent loud atime noatime diratime nodiratime relatime norelatime strictatime nostrictatime "
    "lazytime nolazytime iversion noiversion nomand symfollow nosymfollow seclabel "
    "default_permissions user_id group_id subtype kernel_cache auto_cache noauto_cache use_ino "
    "hard_remove big_writes nonempty intr entry_timeout attr_timeout negative_timeout";

std::vector<std::string> split_list(std::string_view list) {
  std::vector<std::string> items(1);
  bool quoted = false;
  for (size_t i = 0; i < list.size(); ++i) {
    if (list.substr(i).starts_with("\\,")) {
      items.back() += list[++i];
    } else if (list[i] == '"') {
      quoted = !quoted;
    } else if (list[i] == ',' && !quoted) {
      items.emplace_back();
    } else {
      items.back() += list[i];
    }
  }
  return items;
}

bool is_among(std::string_view names, std::string_view name) {
  return name.find(' ') == std::string_view::npos &&
         fmt::format(" {} ", names).find(fmt::format(" {} ", name)) != std::string::npos;
}

Options own_options(MountOptions& into) {
  return {
      switch_option("rw", "", into.writable),
      {"ro", "", "", [&](std::string_view) { into.writable = false; }},
      switch_option("direct_io", "", into.direct_io),
      switch_option("remount", "", into.remount),
      {"fsname", "NAME", "", [&](std::string_view value) { into.fsname = value; }},
      {"max_read", "BYTES", "",
       [&](std::string_view value) { into.max_read = parse_number(value, 4096, INT32_MAX); }},
  };
}

}  // namespace

void apply_mount_options(std::string_view list, MountOptions& into) {
  const Options options = join({own_options(into), reading_options(into.reading)});
  for (const std::string_view item : split_list(list)) {
    const std::string_view name = item.substr(0, item.find('='));
    if (is_among(kForFuse, name)) {
      if (item == "sync" || item == "async") into.sync = item == "sync";
      if (item == "dirsync") into.dirsync = true;
      into.for_fuse.emplace_back(item);
    } else if (!item.empty() && !is_among(kWithoutEffect, name) && !name.starts_with("x-")) {
      apply_option(options, "", name,
                   name == item ? std::nullopt : std::optional(item.substr(name.size() + 1)));
    }
  }
}

}  // namespace omfs
