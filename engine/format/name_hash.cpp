#include "engine/format/name_hash.h"

namespace omfs {

uint32_t bucket_of(std::string_view name, uint32_t buckets, Folding folding) {
  uint32_t hash = 0;
  for (size_t i = 0; i < name.size(); ++i) {
    const uint32_t byte = static_cast<uint8_t>(name[i]);
    const bool capital =
        (byte >= 'A' && byte <= 'Z') ||
        (folding == Folding::latin1 && byte >= 0xC0 && byte <= 0xDE && byte != 0xD7);
    hash ^= (capital ? byte + 32 : byte) << (i % 24);
  }
  return hash % buckets;
}

bool belongs_in_bucket(std::string_view name, uint32_t bucket, uint32_t buckets) {
  return bucket_of(name, buckets) == bucket || bucket_of(name, buckets, Folding::ascii) == bucket;
}

}  // namespace omfs
