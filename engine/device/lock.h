// Many readers or one writer for each image. A lock lasts as long as its descriptor, across forks.
#pragma once

#include "engine/device/device.h"

namespace omfs {

void lock_file(int fd, Access access, std::string_view name);

// For an image that has no file here. It binds only programs on this machine.
UniqueFd lock_identity(std::string_view identity, Access access, std::string_view name);

// The same for one member of a group, or for all of its members at once.
UniqueFd lock_member(std::string_view group, const std::optional<std::string>& member,
                     Access access, std::string_view name);

}  // namespace omfs
