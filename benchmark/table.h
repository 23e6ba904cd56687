// Measures the rows of docs/performance.md, and prints each as soon as it is known.
#pragma once

#include <string_view>

#include "benchmark/measure.h"

namespace omfs::benchmark {

class Table {
 public:
  // Prints the heading.
  explicit Table(int rounds);

  int rounds() const { return rounds_; }

  // `aim` is the most that our wall time may be, as a multiple of theirs.
  void time_row(std::string_view work, std::string_view against, double aim, const Work& ours,
                const Work& theirs) const;

  static void ratio_row(std::string_view work, std::string_view against, double aim,
                        const Comparison& result);

  // For a result that is no ratio of times.
  static void row(std::string_view work, std::string_view against, std::string_view result,
                  std::string_view aim, bool holds, std::string_view costs = "| | ");

 private:
  int rounds_;
};

}  // namespace omfs::benchmark
