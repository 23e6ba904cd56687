#include "translator/host/console.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>
#include <utility>

#include "engine/base/text.h"

namespace omfs {
namespace {

constexpr std::chrono::milliseconds kUpdateInterval(200);

// A message that cannot be shown is no reason to stop the work.
void show(const std::string& text) {
  static_cast<void>(std::fwrite(text.data(), 1, text.size(), stderr));
}

}  // namespace

Console::Console(std::string program)
    : program_(std::move(program)), on_terminal_(isatty(STDERR_FILENO) == 1) {}

void Console::print(std::string_view kind, std::string_view message) {
  clear_progress();
  show(fmt::format("{}: {}{}\n", program_, kind, printable(message)));
}

void Console::report(Severity severity, const std::string& message) {
  if (severity == Severity::loss) ++losses_;
  if (severity == Severity::hint && quiet_) return;
  print(severity == Severity::loss      ? "problem: "
        : severity == Severity::warning ? "warning: "
                                        : "hint: ",
        message);
}

void Console::summarise(std::string_view message) {
  if (quiet_) return;
  print("", losses_ == 0
                ? std::string(message)
                : fmt::format("{}; {}, named above", message, format_count(losses_, "problem")));
}

void Console::progress(std::string_view activity, uint64_t done, uint64_t total) {
  if (quiet_ || !on_terminal_) return;
  const Clock::time_point now = Clock::now();
  if (activity != activity_ || done < done_at_start_) {
    activity_ = activity;
    done_at_start_ = done;
    started_ = now;
    next_update_ = now + kUpdateInterval;
    // At once, since its first step may take long.
    show(fmt::format("\r{}\033[K", activity));
    progress_shown_ = true;
  }
  if (now < next_update_) return;
  next_update_ = now + kUpdateInterval;
  const double rate = static_cast<double>(done - done_at_start_) /
                      std::chrono::duration<double>(now - started_).count();
  std::string line = fmt::format("{}: {}{}, {}/s", activity, format_size(done),
                                 total == 0 ? "" : " of " + format_size(total),
                                 format_size(static_cast<uint64_t>(rate)));
  if (total > done && rate >= 1) {
    const auto seconds = static_cast<uint64_t>(static_cast<double>(total - done) / rate);
    line += fmt::format(", {}:{:02} left", seconds / 60, seconds % 60);
  }
  show(fmt::format("\r{}\033[K", line));
  progress_shown_ = true;
}

void Console::clear_progress() {
  if (std::exchange(progress_shown_, false)) show("\r\033[K");
}

}  // namespace omfs
