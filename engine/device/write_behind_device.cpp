#include "engine/device/write_behind_device.h"

#include <array>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "engine/base/internal/bulk_buffer.h"

namespace omfs {
namespace {

constexpr size_t kBatchBytes = 512 * kKiB;
constexpr size_t kBatchWrites = 1024;
constexpr size_t kBatches = 4;
constexpr size_t kCacheLine = 64;

}  // namespace

class alignas(kCacheLine) WriteBatch {
 public:
  bool is_full() const { return used_ == kBatchBytes || writes_.size() == kBatchWrites; }

  // Takes what it has room for, and returns how much that was.
  size_t take(uint64_t offset, ConstBytes bytes) {
    Write* last = writes_.empty() ? nullptr : &writes_.back();
    const bool follows = last != nullptr && last->offset + last->bytes.size() == offset;
    // A mirror repeats the write before it.
    if (last != nullptr && !follows && text_of(last->bytes) == text_of(bytes)) {
      writes_.push_back({offset, last->bytes});
      return bytes.size();
    }
    bytes = bytes.first(std::min(bytes.size(), kBatchBytes - used_));
    store_bytes(bytes_, used_, bytes);
    used_ += bytes.size();
    if (follows) {
      last->bytes = ConstBytes(bytes_).first(used_).last(last->bytes.size() + bytes.size());
    } else {
      writes_.push_back({offset, ConstBytes(bytes_).first(used_).last(bytes.size())});
    }
    return bytes.size();
  }

  void write_to(Device& device) {
    for (const Write& write : writes_) device.write(write.offset, write.bytes);
    used_ = 0;
    writes_.clear();
  }

 private:
  struct Write {
    uint64_t offset;
    ConstBytes bytes;  // in bytes_, which never moves; the last write's are its end
  };

  BulkBuffer bytes_{kBatchBytes};
  size_t used_ = 0;
  std::vector<Write> writes_;
};

// A ring of batches. Those from `written_` up to `sent_` are the thread's.
class WriteBehindDevice::Queue {
 public:
  explicit Queue(Device& device) : device_(device) {}

  void write(uint64_t offset, ConstBytes bytes) {
    while (!bytes.empty()) {
      if (filling().is_full()) send();
      const size_t taken = filling().take(offset, bytes);
      offset += taken;
      bytes = bytes.subspan(taken);
    }
  }

  void drain() {
    std::unique_lock lock(mutex_);
    wait_until_at_most(0, lock);
    filling().write_to(device_);
  }

 private:
  WriteBatch& filling() { return batches_[sent_ % kBatches]; }

  void send() {
    if (!thread_.joinable())
      thread_ = std::jthread(std::bind_front(&Queue::write_what_is_sent, this));
    std::unique_lock lock(mutex_);
    wait_until_at_most(kBatches - 2, lock);
    ++sent_;
    lock.unlock();
    changed_.notify_one();
  }

  void wait_until_at_most(size_t unwritten, std::unique_lock<std::mutex>& lock) {
    changed_.wait(lock, [&] { return failure_ || sent_ - written_ <= unwritten; });
    if (failure_) std::rethrow_exception(failure_);
  }

  void write_what_is_sent(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (!failure_ && changed_.wait(lock, stop, [&] { return written_ != sent_; })) {
      lock.unlock();
      std::exception_ptr failure;
      try {
        batches_[written_ % kBatches].write_to(device_);
      } catch (...) {
        failure = std::current_exception();
      }
      lock.lock();
      failure_ = failure;
      ++written_;
      changed_.notify_one();
    }
  }

  std::array<WriteBatch, kBatches> batches_;
  Device& device_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  size_t sent_ = 0;
  size_t written_ = 0;
  std::exception_ptr failure_;
  std::jthread thread_;  // last, so that it ends before the batches go
};

WriteBehindDevice::WriteBehindDevice(DevicePtr inner)
    : Device(inner->name()), inner_(std::move(inner)), queue_(std::make_unique<Queue>(*inner_)) {}

WriteBehindDevice::~WriteBehindDevice() = default;

void WriteBehindDevice::do_write(uint64_t offset, ConstBytes bytes) {
  queue_->write(offset, bytes);
}

void WriteBehindDevice::do_write_zeros(Range range) {
  queue_->drain();
  inner_->write_zeros(range);
}

void WriteBehindDevice::do_read(std::span<const ReadRequest> requests) const {
  queue_->drain();
  inner_->read_many(requests);
}

std::optional<FilePlace> WriteBehindDevice::backing(Range range) const {
  queue_->drain();
  return inner_->backing(range);
}

void WriteBehindDevice::flush() {
  queue_->drain();
  inner_->flush();
}

}  // namespace omfs
