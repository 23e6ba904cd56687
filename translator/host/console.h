// Messages and progress on standard error.
#pragma once

#include <chrono>

#include "engine/base/reporter.h"

namespace omfs {

// For one thread at a time. It escapes whatever it prints.
class Console : public Reporter {
 public:
  explicit Console(std::string program);
  ~Console() override { clear_progress(); }

  // Hides hints, progress and the summary. Warnings and losses are still shown.
  bool& quiet() { return quiet_; }
  uint64_t losses() const { return losses_; }

  void report(Severity severity, const std::string& message) override;
  void progress(std::string_view activity, uint64_t done, uint64_t total) override;

  void fail(std::string_view message) { print("error: ", message); }
  void summarise(std::string_view message);
  void clear_progress();

 private:
  using Clock = std::chrono::steady_clock;

  void print(std::string_view kind, std::string_view message);

  std::string program_;
  bool on_terminal_;
  bool quiet_ = false;
  bool progress_shown_ = false;
  uint64_t losses_ = 0;
  std::string activity_;
  uint64_t done_at_start_ = 0;
  Clock::time_point started_;
  Clock::time_point next_update_;
};

}  // namespace omfs
