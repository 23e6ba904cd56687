#include "translator/tree/bulk_read.h"

#include <unordered_map>

#include "engine/device/internal/layer.h"
#include "engine/device/internal/stride.h"

namespace omfs {

void read_each(std::span<const Wanted> wanted, std::string_view activity, Reporter& reporter,
               const std::function<void(size_t index, std::optional<ConstBytes>)>& take) {
  constexpr uint64_t kEnoughBytes = 4 * kMiB;
  uint64_t total = 0;
  for (const Wanted& each : wanted) total += each.length;
  const std::vector<uint32_t> order = order_on_disk(
      wanted.size(), [&](size_t index) -> const Content& { return *wanted[index].content; });
  uint64_t done = 0;
  ReadBatch batch;
  Stride stride;
  for (std::span<const uint32_t> rest = order; !rest.empty();) {
    reporter.progress(activity, done, total);
    const size_t most = std::min(stride.next(), rest.size());
    std::vector<Buffer> buffers;
    for (const uint64_t enough = done + kEnoughBytes; done < enough && buffers.size() < most;) {
      const uint32_t index = rest[buffers.size()];
      batch.add(index, *wanted[index].content, 0, buffers.emplace_back(wanted[index].length));
      done += wanted[index].length;
    }
    const ReadBatch::Unreadable unreadable = batch.read();
    for (const Buffer& buffer : buffers) {
      take(rest[0],
           unreadable.contains(rest[0]) ? std::nullopt : std::optional<ConstBytes>(buffer));
      rest = rest.subspan(1);
    }
  }
}

std::vector<uint32_t> order_on_disk(size_t count,
                                    const std::function<const Content&(size_t)>& content_at) {
  std::unordered_map<const Device*, uint32_t> devices;  // numbered, so that the order is repeatable
  std::vector<std::tuple<uint32_t, uint64_t, uint32_t>> positions;
  positions.reserve(count);
  for (uint32_t index = 0; index < count; ++index) {
    const Content& content = content_at(index);
    const bool empty = content.size() == 0;
    const uint32_t device =
        devices.try_emplace(empty ? nullptr : &content.device(), devices.size()).first->second;
    positions.emplace_back(device, empty ? 0 : content.run_at(0, 1).offset, index);
  }
  std::sort(positions.begin(), positions.end());
  std::vector<uint32_t> order;
  order.reserve(count);
  for (const auto& position : positions) order.push_back(std::get<2>(position));
  return order;
}

void ReadBatch::add(size_t tag, const Content& content, uint64_t position, Bytes into) {
  while (!into.empty()) {
    const Content::Run run = content.run_at(position, into.size());
    add(tag, position, content.device(), {run.offset, into.first(run.bytes.length)});
    into = into.subspan(run.bytes.length);
    position = run.bytes.end();
  }
}

ReadBatch::Unreadable ReadBatch::read() {
  Unreadable unreadable;
  for (auto first = reads_.begin(); first != reads_.end();) {
    const Device* device = first->device;
    const auto last = std::partition(first, reads_.end(),
                                     [&](const Read& each) { return each.device == device; });
    read_from_one_device({first, last}, unreadable);
    first = last;
  }
  reads_.clear();
  return unreadable;
}

void ReadBatch::read_from_one_device(std::span<Read> reads, Unreadable& unreadable) {
  const Device& device = *reads[0].device;
  const auto is_before = [](const Read& a, const Read& b) {
    return a.request.offset < b.request.offset;
  };
  if (!std::is_sorted(reads.begin(), reads.end(), is_before))
    std::sort(reads.begin(), reads.end(), is_before);
  requests_.clear();
  for (const Read& each : reads) {
    if (each.request.offset != kNone) {
      requests_.push_back(each.request);
    } else {
      fill_bytes(each.request.into, 0);
      unreadable[each.tag].add({each.position, each.request.into.size()});
    }
  }
  for (const size_t index : read_what_can_be(device, requests_)) {
    const auto& [from, request, tag, position] = reads[index];
    for (const Range bad : device.read_around_errors(request.offset, request.into))
      unreadable[tag].add({position + bad.start - request.offset, bad.length});
  }
}

}  // namespace omfs
