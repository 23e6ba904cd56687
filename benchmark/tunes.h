#pragma once

#include <cstdint>
#include <string>

namespace omfs::benchmark {

// Fills a folder with tagged MP3s of about `bytes` each, ten to an album, with a playlist for each
// album. Their frames hold seeded noise. Every other one has no Info frame, so its frames are
// counted.
void make_tunes(const std::string& folder, uint64_t tunes, uint64_t bytes);

}  // namespace omfs::benchmark
