#pragma once

#include <cstdint>
#include <string_view>

namespace omfs {

// Linux folds case as Latin-1, and so do we when writing. omfsprogs and omfs_fuse fold only ASCII.
enum class Folding { latin1, ascii };

uint32_t bucket_of(std::string_view name, uint32_t buckets, Folding folding = Folding::latin1);

// Whether either rule puts `name` in `bucket`.
bool belongs_in_bucket(std::string_view name, uint32_t bucket, uint32_t buckets);

}  // namespace omfs
