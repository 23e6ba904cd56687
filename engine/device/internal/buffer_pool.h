// A fixed amount of memory that threads borrow parts of.
#pragma once

#include <condition_variable>
#include <mutex>

#include "engine/base/bytes.h"
#include "engine/base/internal/bulk_buffer.h"
#include "engine/base/range_set.h"

namespace omfs {

class BufferPool {
 public:
  // Waits until that much is free. A thread holds one at a time, of at most the pool's size.
  class Loan {
   public:
    Loan(BufferPool& pool, uint64_t length);
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;
    ~Loan();

    Bytes bytes() const { return {pool_.memory_.begin() + range_.start, range_.length}; }

   private:
    BufferPool& pool_;
    Range range_;
  };

  explicit BufferPool(uint64_t size) : size_(size) {}

 private:
  uint64_t size_;
  std::mutex mutex_;  // for all below
  std::condition_variable returned_;
  BulkBuffer memory_;
  RangeSet lent_;
};

}  // namespace omfs
