// How a thread that waits for a silent server learns that the program is to stop.
#pragma once

#include <functional>

namespace omfs {

// For a program that handles signals itself. It speaks for its own thread, while it lives.
class StopCheck {
 public:
  explicit StopCheck(std::function<bool()> is_stopping);
  StopCheck(const StopCheck&) = delete;
  StopCheck& operator=(const StopCheck&) = delete;
  ~StopCheck();

  // Also true if SIGINT, SIGTERM or SIGHUP has come, and is blocked for now.
  static bool is_stopping();

  // For a thread that works for this one.
  static std::function<bool()> of_this_thread();

 private:
  std::function<bool()> is_stopping_;
  const StopCheck* outer_;
};

}  // namespace omfs
