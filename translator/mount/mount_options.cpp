#include "translator/mount/mount_options.h"

#include <array>

namespace omfs {
namespace {

constexpr auto kForFuse = std::to_array<std::string_view>(
    {"allow_other", "allow_root", "auto_unmount", "debug", "dev", "nodev", "suid", "nosuid", "exec",
     "noexec", "sync", "async", "dirsync"});

// These are for mount(8), or ask for what is so already.
constexpr auto kWithoutEffect =
    std::to_array<std::string_view>({"defaults",    "default_permissions",
                                     "auto",        "noauto",
                                     "user",        "nouser",
                                     "users",       "owner",
                                     "group",       "nofail",
                                     "_netdev",     "comment",
                                     "atime",       "noatime",
                                     "diratime",    "nodiratime",
                                     "relatime",    "norelatime",
                                     "strictatime", "lazytime",
                                     "nolazytime"});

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

bool is_among(std::span<const std::string_view> names, std::string_view name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

}  // namespace

void apply_mount_options(std::string_view list, MountOptions& into) {
  const Options options = join({{switch_option("rw", "", into.writable),
                                 switch_option("direct_io", "", into.direct_io),
                                 {"ro", "", "", [&](std::string_view) { into.writable = false; }}},
                                reading_options(into.reading)});
  for (const std::string_view item : split_list(list)) {
    const std::string_view name = item.substr(0, item.find('='));
    if (is_among(kForFuse, item)) {
      into.for_fuse.emplace_back(item);
    } else if (!item.empty() && !is_among(kWithoutEffect, name) && !name.starts_with("x-")) {
      apply_option(options, "", name,
                   name == item ? std::nullopt : std::optional(item.substr(name.size() + 1)));
    }
  }
}

}  // namespace omfs
