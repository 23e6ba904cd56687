#pragma once

#include <cstdint>
#include <string>

namespace omfs::benchmark {

// Seeded noise, which like music does not compress, in folders of 1,000 files.
void make_tar(const std::string& path, uint64_t files, uint64_t smallest, uint64_t largest);

}  // namespace omfs::benchmark
