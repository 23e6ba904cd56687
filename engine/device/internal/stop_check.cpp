#include "engine/device/internal/stop_check.h"

#include <csignal>
#include <utility>

namespace omfs {
namespace {

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): no call between carries it
thread_local const StopCheck* innermost = nullptr;

bool is_waiting_to_strike(int number) {
  sigset_t pending;
  struct sigaction action {};
  return sigpending(&pending) == 0 && sigismember(&pending, number) == 1 &&
         sigaction(number, nullptr, &action) == 0 && action.sa_handler != SIG_IGN;
}

}  // namespace

StopCheck::StopCheck(std::function<bool()> is_stopping)
    : is_stopping_(std::move(is_stopping)), outer_(std::exchange(innermost, this)) {}

StopCheck::~StopCheck() { innermost = outer_; }

std::function<bool()> StopCheck::of_this_thread() {
  if (innermost != nullptr) return innermost->is_stopping_;
  return [] { return false; };
}

bool StopCheck::is_stopping() {
  return is_waiting_to_strike(SIGINT) || is_waiting_to_strike(SIGTERM) ||
         is_waiting_to_strike(SIGHUP) || (innermost != nullptr && innermost->is_stopping_());
}

}  // namespace omfs
