#include "engine/device/internal/pass.h"

#include "engine/base/error.h"
#include "engine/base/internal/bulk_buffer.h"

namespace omfs {
namespace {

// A search may want to stop or skip soon, so the steps start small.
constexpr uint64_t kFirstStep = 256 * kKiB;
constexpr uint64_t kLargestStep = 4 * kMiB;

class Pass {
 public:
  using Visit = std::function<uint64_t(const Window&)>;

  Pass(const Device& device, const Visit& visit)
      : device_(device), gaps_(device.gaps()), visit_(visit) {}

  // Shows one window from `offset` on, and returns where the next one starts.
  uint64_t step(uint64_t offset, uint64_t end) {
    const uint64_t held_end = offset_ + used_;
    if (offset < offset_ || offset > held_end || blank_) {
      const uint64_t data = round_down(next_data(offset), kSectorSize);
      if (data >= end) return end;
      if (data < offset_ || data > held_end) restart_at(data);
      offset = data;
    }
    drop_before(offset - std::min(offset - offset_, kWindowMargin));
    read_until(std::min(end, std::max(offset_ + used_, offset + kWindowMargin) + step_));
    step_ = std::min(2 * step_, kLargestStep);
    const uint64_t fresh_end = offset_ + used_ >= end ? end : offset_ + used_ - kWindowMargin;
    const Window window{offset_, ConstBytes(buffer_).first(used_),
                        range_between(offset, fresh_end)};
    blank_ = all_zero(window.from(offset));
    return std::max(fresh_end, round_up(std::min(end, visit_(window)), kSectorSize));
  }

 private:
  uint64_t next_data(uint64_t offset) const {
    return std::max(offset, device_.next_data(gaps_.range_at(offset).end()));
  }

  void restart_at(uint64_t offset) {
    offset_ = offset;
    used_ = 0;
    step_ = kFirstStep;
  }

  void drop_before(uint64_t offset) {
    const uint64_t dropped = offset - offset_;
    if (dropped != 0) std::memmove(buffer_.begin(), buffer_.begin() + dropped, used_ - dropped);
    used_ -= dropped;
    offset_ = offset;
  }

  void read_until(uint64_t end) {
    const Range wanted = range_between(offset_ + used_, end);
    if (buffer_.size() < used_ + wanted.length) {
      BulkBuffer larger(used_ + wanted.length);
      store_bytes(larger, 0, ConstBytes(buffer_).first(used_));
      buffer_ = std::move(larger);
    }
    used_ += wanted.length;
    const auto part_of = [&](Range part) {
      return Bytes(buffer_).subspan(part.start - offset_, part.length);
    };
    for (const Range gap : gaps_.present_in(wanted)) fill_bytes(part_of(gap), 0);
    std::vector<ReadRequest> requests;
    for (const Range part : gaps_.absent_in(wanted))
      requests.push_back({part.start, part_of(part)});
    try {
      device_.read_many(requests);
    } catch (const ReadError&) {
      for (const ReadRequest& request : requests)
        device_.read_around_errors(request.offset, request.into);
    }
  }

  const Device& device_;
  RangeSet gaps_;
  const Visit& visit_;
  BulkBuffer buffer_;
  uint64_t offset_ = 0;
  uint64_t used_ = 0;
  uint64_t step_ = kFirstStep;
  bool blank_ = true;  // only then is it worth asking the device for holes
};

}  // namespace

void pass_over(const Device& device, std::span<const Range> ranges, std::string_view activity,
               Reporter& reporter, const std::function<uint64_t(const Window&)>& visit) {
  const Range whole{0, round_down(device.size(), kSectorSize)};
  uint64_t total = 0;
  for (const Range range : ranges) total += intersection(range, whole).length;
  Pass pass(device, visit);
  uint64_t done = 0;
  for (const Range given : ranges) {
    const Range range = intersection(given, whole);
    const uint64_t end = round_up(range.end(), kSectorSize);
    for (uint64_t offset = round_up(range.start, kSectorSize); offset < end;) {
      reporter.progress(activity, done + offset - range.start, total);
      offset = pass.step(offset, end);
    }
    done += range.length;
  }
}

}  // namespace omfs
