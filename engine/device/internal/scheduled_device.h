// The read scheduler.
//
// On a slow device a request costs as much as a few hundred kilobytes. So each batch is sorted, and
// read in stretches that run across small gaps and a little way around small requests. What passes
// by is kept if it will be wanted. A byte that nobody asked for is never read where the device is
// known to have a gap, by two threads at once, or anywhere once a read has failed.
#pragma once

#include <atomic>
#include <functional>

#include "engine/device/internal/buffer_pool.h"
#include "engine/device/internal/keepsakes.h"
#include "engine/device/internal/layer.h"

namespace omfs {

// For reading only. `inner` should be gentle: what was wanted of a failed stretch is asked again.
class ScheduledDevice : public DeviceLayer {
 public:
  enum class Pace {
    slow,
    unknown,  // batches go through as they are, until several in a row have been slow
  };

  // Returns the parts of `bytes` that are worth keeping. They start at a sector.
  using Picker = std::function<std::vector<Range>(ConstBytes bytes)>;

  static constexpr uint64_t kMostInFlight = 18 * kMiB;
  static constexpr uint64_t kMostKept = 12 * kMiB;

  ScheduledDevice(DevicePtr inner, Pace pace, Picker pick);

 protected:
  void do_read(std::span<const ReadRequest> requests) const override;
  void do_write(uint64_t offset, ConstBytes bytes) override;
  void do_write_zeros(Range range) override;

 private:
  // All of a request, or a piece of a long one.
  struct Part {
    ReadRequest request;
    size_t owner;
  };

  struct Stretch {
    Range range;
    std::span<const Part> parts;
    Bytes bytes = {};

    bool needs_buffer() const { return parts.size() > 1 || parts[0].request.range() != range; }
  };

  // The first parts of a batch, which are sent together. A few waves may be in flight.
  class Wave {
   public:
    Wave(const ScheduledDevice& device, std::span<const Part> parts, bool looks_around);
    Wave(const Wave&) = delete;
    Wave& operator=(const Wave&) = delete;
    ~Wave();

    std::span<const Stretch> stretches() const { return stretches_; }
    std::span<const Part> parts_left() const { return left_; }

   private:
    void plan(bool looks_around);
    Range with_surroundings(Range wanted, uint64_t head) const;

    const ScheduledDevice& device_;
    std::span<const Part> left_;
    std::vector<Stretch> stretches_;
    std::optional<BufferPool::Loan> loan_;
  };

  using Failures = std::map<size_t, std::string>;  // the cause, for each request that has one

  void read_and_time(std::span<const ReadRequest> requests) const;
  std::vector<Part> parts_to_read(std::span<const ReadRequest> requests) const;
  Failures read_wave(const Wave& wave) const;
  RangeSet send(std::span<const Stretch> wave) const;
  void keep_from(const Stretch& stretch) const;
  void deliver(const Stretch& stretch, const RangeSet& unread, Failures& failures) const;

  Picker pick_;
  RangeSet known_gaps_;
  mutable std::atomic<int> slow_batches_;
  mutable std::atomic<bool> has_failed_ = false;
  mutable std::atomic<uint64_t> head_ = 0;  // where the last read ended
  mutable std::mutex off_limits_mutex_;
  mutable RangeSet off_limits_;  // the known gaps, and the stretches in flight that need a buffer
  mutable BufferPool pool_{kMostInFlight};
  mutable Keepsakes kept_{kMostKept};
};

// Has the kernel start reading `range`, if a file holds it.
void announce_reading(const Device& device, Range range);

}  // namespace omfs
