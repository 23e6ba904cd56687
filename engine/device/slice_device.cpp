#include "engine/device/slice_device.h"

namespace omfs {

SliceDevice::SliceDevice(DevicePtr whole, Range range, std::string name)
    : Device(std::move(name)), whole_(std::move(whole)) {
  range_.start = std::min(range.start, whole_->size());
  range_.length = std::min(range.length, whole_->size() - range_.start);
}

uint64_t SliceDevice::next_data(uint64_t offset) const {
  if (offset >= size()) return offset;
  return std::min(whole_->next_data(range_.start + offset) - range_.start, size());
}

RangeSet SliceDevice::gaps() const {
  RangeSet shifted;
  for (const Range gap : whole_->gaps().present_in(range_)) {
    shifted.add({gap.start - range_.start, gap.length});
  }
  return shifted;
}

std::optional<FilePlace> SliceDevice::backing(Range range) const {
  if (!holds(range)) return std::nullopt;
  return whole_->backing({range_.start + range.start, range.length});
}

void SliceDevice::do_read(std::span<const ReadRequest> requests) const {
  if (range_.start == 0) return whole_->read_many(requests);
  std::vector<ReadRequest> shifted(requests.begin(), requests.end());
  for (ReadRequest& request : shifted) request.offset += range_.start;
  whole_->read_many(shifted);
}

void SliceDevice::do_write(uint64_t offset, ConstBytes bytes) {
  whole_->write(range_.start + offset, bytes);
}

void SliceDevice::do_write_zeros(Range range) {
  whole_->write_zeros({range_.start + range.start, range.length});
}

}  // namespace omfs
