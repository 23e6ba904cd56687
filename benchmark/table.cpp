#include "benchmark/table.h"

#include <fmt/core.h>

#include <cstdio>

namespace omfs::benchmark {

Table::Table(int rounds) : rounds_(rounds) {
  fmt::print(
      "| work | against | result | aim | wall s: ours, theirs | user s | our MiB |\n"
      "|---|---|---|---|---|---|---|\n");
}

void Table::row(std::string_view work, std::string_view against, std::string_view result,
                std::string_view aim, bool holds, std::string_view costs) {
  fmt::print("| {} | {} | {} | {}{} | {} |\n", work, against, result, aim, holds ? "" : ", missed",
             costs);
  static_cast<void>(std::fflush(stdout));
}

void Table::ratio_row(std::string_view work, std::string_view against, double aim,
                      const Comparison& result) {
  const auto& [ours, theirs, ratio] = result;
  row(work, against, fmt::format("{:.2f}×", ratio), fmt::format("{}×", aim), ratio <= aim,
      fmt::format("{:.2f}, {:.2f} | {:.2f}, {:.2f} | {}", ours.seconds, theirs.seconds,
                  ours.user_seconds, theirs.user_seconds,
                  ours.peak_mib == 0 ? "" : fmt::format("{:.0f}", ours.peak_mib)));
}

void Table::time_row(std::string_view work, std::string_view against, double aim, const Work& ours,
                     const Work& theirs) const {
  ratio_row(work, against, aim, compare(ours, theirs, rounds_));
}

}  // namespace omfs::benchmark
