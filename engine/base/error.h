// The failures that end an operation. Each message names the file, the cause and the way out.
#pragma once

#include <fmt/core.h>

#include <cerrno>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace omfs {

class Error : public std::runtime_error {
 public:
  template <typename... Args>
  explicit Error(fmt::format_string<Args...> format, Args&&... args)
      : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

// These bytes cannot be read, though others may be. The only error that readers carry on after.
class ReadError : public Error {
 public:
  using Error::Error;
};

// The arguments are wrong, whatever the image holds.
class UsageError : public Error {
 public:
  using Error::Error;
};

// The editor declined a change, for the reason that a filesystem would give, and changed nothing.
class Refusal : public Error {
 public:
  explicit Refusal(int code);
  int code() const { return code_; }

 private:
  int code_;
};

std::string describe_errno(int code);

// Throws "PATH: cannot ACTION: cause", with advice for the causes that have a usual remedy.
[[noreturn]] void throw_system_error(std::string_view path, std::string_view action,
                                     int code = errno);

}  // namespace omfs
