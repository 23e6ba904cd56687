#include "engine/base/error.h"

#include <system_error>

#include "engine/base/internal/system_error.h"

namespace omfs {
namespace {

std::string_view advice_for(int code) {
  switch (code) {
    case ENOENT:
    case ENOTDIR:
      return "; check the path";
    case EACCES:
    case EPERM:
      return "; check its permissions, or run as a user who has them";
    case ENOSPC:
    case EDQUOT:
      return "; the disk is full, so free some room or write elsewhere";
    case EFBIG:
      return "; write to a filesystem that allows larger files";
    case EPIPE:
      return "; the program reading the output ended early";
    case EROFS:
      return "; write elsewhere, or work on a copy";
    default:
      return "";
  }
}

}  // namespace

Refusal::Refusal(int code) : Error("{}", describe_errno(code)), code_(code) {}

std::string describe_errno(int code) { return std::generic_category().message(code); }

void throw_system_error(std::string_view path, std::string_view action, int code) {
  throw SystemError(
      fmt::format("{}: cannot {}: {}{}", path, action, describe_errno(code), advice_for(code)),
      code);
}

}  // namespace omfs
