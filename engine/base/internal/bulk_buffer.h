// Memory that the kernel copies much into or out of.
#pragma once

#include <memory>

#include "engine/base/bytes.h"

namespace omfs {

// It starts on a cache line: some processors copy five times slower where a large Buffer starts.
// It is not cleared, so it costs only the pages that are used.
class BulkBuffer {
 public:
  BulkBuffer() = default;
  explicit BulkBuffer(size_t size)
      : memory_(std::make_unique_for_overwrite<Memory>(size + kCacheLine)), size_(size) {}

  size_t size() const { return memory_ ? size_ : 0; }
  uint8_t* begin() const {
    return memory_.get() + -reinterpret_cast<uintptr_t>(memory_.get()) % kCacheLine;
  }
  uint8_t* end() const { return begin() + size(); }

 private:
  using Memory = uint8_t[];  // NOLINT(*-avoid-c-arrays)

  static constexpr size_t kCacheLine = 64;

  std::unique_ptr<Memory> memory_;  // aligned by hand: the heap would fragment
  size_t size_ = 0;
};

}  // namespace omfs
