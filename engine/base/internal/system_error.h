#pragma once

#include "engine/base/error.h"

namespace omfs {

// What throw_system_error throws. A mount passes the errno on to the program that it serves.
class SystemError : public Error {
 public:
  SystemError(std::string_view message, int code) : Error("{}", message), code_(code) {}

  int code() const { return code_; }
  bool is_lack_of_room() const { return code_ == ENOSPC || code_ == EDQUOT || code_ == EFBIG; }

 private:
  int code_;
};

}  // namespace omfs
