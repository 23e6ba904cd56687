#include "engine/base/internal/bulk_buffer.h"

#include <gtest/gtest.h>

namespace omfs::test {
namespace {

TEST(BulkBuffer, StartsOnACacheLineAndHoldsItsSize) {
  for (const size_t size : {0UL, 1UL, 100UL, 4096UL, kMiB}) {
    const BulkBuffer buffer(size);
    fill_bytes(buffer, 7);
    EXPECT_EQ(reinterpret_cast<uintptr_t>(buffer.begin()) % 64, 0);
    EXPECT_EQ(std::count(buffer.begin(), buffer.end(), 7), size);
  }
}

}  // namespace
}  // namespace omfs::test
