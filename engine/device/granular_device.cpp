#include "engine/device/granular_device.h"

#include "engine/device/internal/batch_error.h"

namespace omfs {
namespace {

// A range as part of one unit, whole units, and part of another. Any of them may be empty.
struct Parts {
  Range head;
  Range body;
  Range tail;
};

Parts split_at_units(Range range, uint64_t unit) {
  const uint64_t body_start = std::min(round_up(range.start, unit), range.end());
  const uint64_t body_end = std::max(round_down(range.end(), unit), body_start);
  return {range_between(range.start, body_start), range_between(body_start, body_end),
          range_between(body_end, range.end())};
}

}  // namespace

void GranularDevice::do_read(std::span<const ReadRequest> requests) const {
  struct Edge {
    Buffer unit;
    size_t skip;
    Bytes into;
  };
  std::vector<Edge> edges;
  std::vector<ReadRequest> aligned;
  std::vector<size_t> owners;  // for each aligned request, the one that it is part of
  for (size_t index = 0; index < requests.size(); ++index) {
    const ReadRequest& request = requests[index];
    const auto part_of = [&](Range part) {
      return request.into.subspan(part.start - request.offset, part.length);
    };
    const auto add_edge = [&](Range part) {
      if (part.length == 0) return;
      edges.push_back({Buffer(unit_), part.start % unit_, part_of(part)});
      aligned.push_back({round_down(part.start, unit_), edges.back().unit});
    };
    const Parts parts = split_at_units(request.range(), unit_);
    add_edge(parts.head);
    if (parts.body.length != 0) aligned.push_back({parts.body.start, part_of(parts.body)});
    add_edge(parts.tail);
    owners.resize(aligned.size(), index);
  }
  const auto finish_edges = [&] {
    for (const Edge& edge : edges)
      store_bytes(edge.into, 0, ConstBytes(edge.unit).subspan(edge.skip, edge.into.size()));
  };
  try {
    read_units(aligned);
  } catch (BatchReadError& error) {
    finish_edges();
    for (size_t& index : error.failed) index = owners[index];
    error.failed.erase(std::unique(error.failed.begin(), error.failed.end()), error.failed.end());
    throw;
  }
  finish_edges();
}

void GranularDevice::write_within_unit(uint64_t offset, ConstBytes bytes) {
  if (bytes.empty()) return;
  Buffer unit(unit_);
  read(round_down(offset, unit_), unit);
  store_bytes(unit, offset % unit_, bytes);
  write_units(round_down(offset, unit_), unit);
}

void GranularDevice::do_write(uint64_t offset, ConstBytes bytes) {
  const auto [head, body, tail] = split_at_units({offset, bytes.size()}, unit_);
  write_within_unit(head.start, bytes.first(head.length));
  if (body.length != 0) write_units(body.start, bytes.subspan(head.length, body.length));
  write_within_unit(tail.start, bytes.last(tail.length));
}

void GranularDevice::do_write_zeros(Range range) {
  const auto [head, body, tail] = split_at_units(range, unit_);
  write_within_unit(head.start, Buffer(head.length));
  if (body.length != 0) zero_units(body);
  write_within_unit(tail.start, Buffer(tail.length));
}

}  // namespace omfs
