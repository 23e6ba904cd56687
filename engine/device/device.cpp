#include "engine/device/device.h"

#include "engine/base/error.h"

namespace omfs {

void Device::read_many(std::span<const ReadRequest> requests) const {
  for (const ReadRequest& request : requests) {
    if (!holds(request.range())) {
      throw ReadError("{}: byte {} is past the end", name_, std::max(request.offset, size()));
    }
  }
  do_read(requests);
}

void Device::read(uint64_t offset, Bytes into) const {
  const ReadRequest request{offset, into};
  read_many({&request, 1});
}

bool Device::try_read(uint64_t offset, Bytes into) const {
  if (!holds({offset, into.size()})) return false;
  try {
    read(offset, into);
    return true;
  } catch (const ReadError&) {
    return false;
  }
}

std::vector<Range> Device::read_around_errors(uint64_t offset, Bytes into) const {
  const Range wanted{offset, into.size()};
  const auto part_of = [&](Range range) {
    return into.subspan(range.start - offset, range.length);
  };
  RangeSet bad;
  bad.add(range_between(std::max(offset, size()), wanted.end()));
  std::vector<Range> pending = {intersection(wanted, {0, size()})};
  while (!pending.empty()) {
    const Range range = pending.back();
    pending.pop_back();
    if (range.length == 0 || try_read(range.start, part_of(range))) continue;
    const uint64_t first_sector = range.start / kSectorSize;
    const uint64_t sectors = divide_up(range.end(), kSectorSize) - first_sector;
    if (sectors == 1) {
      bad.add(range);
      continue;
    }
    const uint64_t middle = (first_sector + sectors / 2) * kSectorSize;
    pending.push_back(range_between(middle, range.end()));
    pending.push_back(range_between(range.start, middle));
  }
  std::vector<Range> ranges = bad.ranges();
  for (const Range range : ranges) fill_bytes(part_of(range), 0);
  return ranges;
}

void Device::require_room(Range range) const {
  if (!holds(range)) throw Error("{}: cannot write past the end, at byte {}", name_, range.start);
}

void Device::write(uint64_t offset, ConstBytes bytes) {
  require_room({offset, bytes.size()});
  if (!bytes.empty()) do_write(offset, bytes);
}

void Device::write_zeros(Range range) {
  require_room(range);
  if (range.length != 0) do_write_zeros(range);
}

void Device::do_write(uint64_t /*offset*/, ConstBytes /*bytes*/) {
  throw Error("{}: is open only for reading", name_);
}

void Device::do_write_zeros(Range range) {
  const Buffer zeros(std::min(range.length, kMiB));
  for (uint64_t offset = range.start; offset < range.end(); offset += zeros.size()) {
    do_write(offset, ConstBytes(zeros).first(std::min(zeros.size(), range.end() - offset)));
  }
}

}  // namespace omfs
