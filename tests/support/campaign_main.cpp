// omfs-campaign FIRST-SEED TRIALS: prints the table of docs/damage.md, and each broken promise. For
// one trial, it also prints what salvage said.
#include <fmt/core.h>

#include "engine/base/text.h"
#include "tests/support/campaign.h"

// NOLINTNEXTLINE(bugprone-exception-escape): a trial that throws is a failure, and may abort
int main(int argc, char** argv) {
  using namespace omfs::test;
  if (argc != 3) return 2;
  const uint64_t first = omfs::parse_unsigned(argv[1]).value();
  const uint64_t trials = omfs::parse_unsigned(argv[2]).value();
  std::array<Outcome, kHarms.size()> outcomes;
  for (uint64_t seed = first; seed < first + trials; ++seed)
    run_trial(seed, outcomes.at(seed % kHarms.size()));
  fmt::print(
      "| harm | surviving files returned | files with no inode carved whole | wrong and named | "
      "wrong with no trace | repairs | pieces regrouped | broken promises "
      "|\n|---|---|---|---|---|---|---|---|\n");
  size_t failures = 0;
  for (size_t kind = 0; kind < kHarms.size(); ++kind) {
    const Outcome& row = outcomes.at(kind);
    fmt::print("| {} | {} of {} | {} of {} | {} | {} | {} | {} | {} |\n", kHarms.at(kind),
               row.returned, row.surviving, row.carved, row.inodeless, row.wrong_named,
               row.undetectable, row.repairs, row.regrouped, row.failures.size());
    failures += row.failures.size();
  }
  for (const Outcome& row : outcomes) {
    if (trials == 1) fmt::print("{}", row.said);
    for (const std::string& failure : row.failures) fmt::print("{}\n", failure);
  }
  return failures == 0 ? 0 : 1;
}
