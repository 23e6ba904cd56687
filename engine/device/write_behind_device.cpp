#include "engine/device/write_behind_device.h"

namespace omfs {
namespace {

constexpr size_t kBatchBytes = 2 * kMiB;
constexpr size_t kNotWorthCopying = 64 * kKiB;

}  // namespace

void WriteBehindDevice::write_out(Batch& batch) const {
  ConstBytes rest = batch.bytes;
  for (const Range place : batch.places) {
    inner_->write(place.start, rest.first(place.length));
    rest = rest.subspan(place.length);
  }
  batch.bytes.clear();
  batch.places.clear();
}

void WriteBehindDevice::drain() const {
  if (writer_.valid()) writer_.get();
  write_out(filling_);
}

void WriteBehindDevice::do_write(uint64_t offset, ConstBytes bytes) {
  if (bytes.size() >= kNotWorthCopying) {
    drain();
    return inner_->write(offset, bytes);
  }
  filling_.bytes.insert(filling_.bytes.end(), bytes.begin(), bytes.end());
  if (filling_.places.empty() || filling_.places.back().end() != offset)
    filling_.places.push_back({offset, 0});
  filling_.places.back().length += bytes.size();
  if (filling_.bytes.size() < kBatchBytes) return;
  if (writer_.valid()) writer_.get();
  std::swap(filling_, leaving_);
  writer_ = std::async(std::launch::async, [this] { write_out(leaving_); });
}

void WriteBehindDevice::do_write_zeros(Range range) {
  drain();
  inner_->write_zeros(range);
}

void WriteBehindDevice::do_read(std::span<const ReadRequest> requests) const {
  drain();
  inner_->read_many(requests);
}

std::optional<FilePlace> WriteBehindDevice::backing(Range range) const {
  drain();
  return inner_->backing(range);
}

void WriteBehindDevice::flush() {
  drain();
  inner_->flush();
}

}  // namespace omfs
