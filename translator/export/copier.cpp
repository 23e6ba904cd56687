#include "translator/export/copier.h"

#include "engine/base/error.h"
#include "engine/base/text.h"

namespace omfs {
namespace {

constexpr uint64_t kBufferSize = 512 * kKiB;
constexpr uint64_t kWorthACall = 128 * kKiB;  // smaller runs are merged in the buffer
constexpr uint64_t kDirectStep = 16 * kMiB;

}  // namespace

Copier::Copier(const Listing& listing, uint64_t total, Reporter& reporter,
               OnUnreadable on_unreadable)
    : listing_(listing),
      total_(total),
      reporter_(reporter),
      on_unreadable_(std::move(on_unreadable)),
      buffer_(kBufferSize) {}

void Copier::copy_view(const View& view, Sink& sink) {
  for (uint64_t offset = 0; offset < view.size();) {
    View::Span span = view.span_at(offset, kNone);
    if (span.kind == View::Kind::file) {
      put_file(span.item, sink);
    } else if (span.kind == View::Kind::zeros) {
      put_zeros(span.length, sink);
    } else {
      const Bytes room = take_room(span.length, sink);
      view.read(offset, room);
      span.length = room.size();
    }
    offset += span.length;
  }
  drain(sink);
  report_unreadable(UINT32_MAX);
}

void Copier::copy_file(uint32_t item, Sink& sink) {
  put_file(item, sink);
  drain(sink);
  report_unreadable(UINT32_MAX);
}

void Copier::put_file(uint32_t item, Sink& sink) {
  report_unreadable(pending_.empty() ? item : pending_.front().item);
  const Content& content = listing_.node(item).content;
  for (uint64_t position = 0; position < content.size();) {
    const Content::Run run = content.run_at(position, kDirectStep);
    position = run.bytes.end();
    if (run.offset == kNone) {
      unreadable_[item].add(run.bytes);
      put_zeros(run.bytes.length, sink);
      continue;
    }
    for (uint64_t done = put_directly(content, run, sink); done < run.bytes.length;) {
      const Bytes room = take_room(run.bytes.length - done, sink);
      pending_.push_back({item, run.bytes.start + done, {run.offset + done, room}});
      done += room.size();
    }
  }
}

// Returns how much of the run went without the buffer.
uint64_t Copier::put_directly(const Content& content, const Content::Run& run, Sink& sink) {
  if (run.bytes.length < kWorthACall) return 0;
  const Device& device = content.device();
  if (run.bytes.length >= kBufferSize &&
      device.next_data(run.offset) >= run.offset + run.bytes.length) {
    put_zeros(run.bytes.length, sink);
    return run.bytes.length;
  }
  const std::optional<FilePlace> source = device.backing({run.offset, run.bytes.length});
  if (!source) return 0;
  drain(sink);
  const uint64_t copied = sink.copy_from(*source, run.bytes.length);
  advance(copied);
  return copied;
}

void Copier::put_zeros(uint64_t length, Sink& sink) {
  if (length >= kWorthACall) {
    drain(sink);
    sink.write_zeros(length);
    return advance(length);
  }
  while (length != 0) {
    const Bytes room = take_room(length, sink);
    fill_bytes(room, 0);
    length -= room.size();
  }
}

Bytes Copier::take_room(uint64_t most, Sink& sink) {
  if (used_ == buffer_.size()) drain(sink);
  const Bytes room = Bytes(buffer_).subspan(used_, std::min(most, buffer_.size() - used_));
  used_ += room.size();
  return room;
}

// They are all on one device.
void Copier::read_pending(std::span<const Pending> pending) {
  const Device& device = listing_.node(pending.front().item).content.device();
  std::vector<ReadRequest> requests;
  requests.reserve(pending.size());
  for (const Pending& each : pending) requests.push_back(each.request);
  std::sort(requests.begin(), requests.end(),
            [](const ReadRequest& a, const ReadRequest& b) { return a.offset < b.offset; });
  try {
    device.read_many(requests);
  } catch (const ReadError&) {
    for (const Pending& each : pending) {
      for (const Range bad : device.read_around_errors(each.request.offset, each.request.into)) {
        unreadable_[each.item].add({each.position + bad.start - each.request.offset, bad.length});
      }
    }
  }
}

void Copier::drain(Sink& sink) {
  const auto device_of = [&](const Pending& each) {
    return &listing_.node(each.item).content.device();
  };
  for (auto first = pending_.begin(); first != pending_.end();) {
    const auto last = std::find_if(first, pending_.end(), [&](const Pending& each) {
      return device_of(each) != device_of(*first);
    });
    read_pending({first, last});
    first = last;
  }
  pending_.clear();
  if (used_ == 0) return;
  sink.write(ConstBytes(buffer_).first(used_));
  advance(std::exchange(used_, 0));
}

void Copier::report_unreadable(uint32_t before_item) {
  for (; !unreadable_.empty() && unreadable_.begin()->first < before_item;
       unreadable_.erase(unreadable_.begin())) {
    const auto& [item, ranges] = *unreadable_.begin();
    reporter_.report(Severity::loss,
                     fmt::format("/{}: bytes {} are unreadable, and are written as zeros",
                                 listing_.path(item), format_ranges(ranges.ranges())));
    if (on_unreadable_) on_unreadable_(item, ranges.ranges());
  }
}

}  // namespace omfs
