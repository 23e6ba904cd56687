// Seeded trials of salvage and repair, judged against what is known to be on the disk.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace omfs::test {

inline constexpr std::array<std::string_view, 7> kHarms{
    "zeroed runs",  "lost inodes",    "bad sectors", "cut short",
    "re-formatted", "another system", "mixed"};

struct Outcome {
  uint64_t surviving = 0;     // files whose inode and data are still there
  uint64_t returned = 0;      // of those, exactly
  uint64_t inodeless = 0;     // live media in one piece, whose inode is gone
  uint64_t carved = 0;        // of those, returned from their first byte to their last
  uint64_t wrong_named = 0;   // wrong, and a problem
  uint64_t undetectable = 0;  // wrong, and nothing on the disk shows it
  uint64_t repairs = 0;
  uint64_t regrouped = 0;             // carved pieces that other files took over in a repair
  std::vector<std::string> failures;  // each is a broken promise
  std::string said;                   // by the latest trial's salvages
};

// The harm is kHarms[seed % kHarms.size()]. Adds to `outcome`.
void run_trial(uint64_t seed, Outcome& outcome);

}  // namespace omfs::test
