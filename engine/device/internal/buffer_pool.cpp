#include "engine/device/internal/buffer_pool.h"

namespace omfs {

BufferPool::Loan::Loan(BufferPool& pool, uint64_t length) : pool_(pool), range_{0, length} {
  std::unique_lock lock(pool.mutex_);
  if (pool.memory_.size() == 0) pool.memory_ = BulkBuffer(pool.size_);
  if (length == 0) return;
  pool.returned_.wait(lock, [&] {
    const std::vector<Range> free = pool.lent_.absent_in({0, pool.size_});
    const auto room =
        std::find_if(free.begin(), free.end(), [&](Range each) { return each.length >= length; });
    if (room != free.end()) range_.start = room->start;
    return room != free.end();
  });
  pool.lent_.add(range_);
}

BufferPool::Loan::~Loan() {
  const std::lock_guard lock(pool_.mutex_);
  pool_.lent_.remove(range_);
  pool_.returned_.notify_all();
}

}  // namespace omfs
