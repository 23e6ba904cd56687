#include "translator/export/copier.h"

#include "engine/base/error.h"
#include "engine/base/text.h"

namespace omfs {
namespace {

constexpr uint64_t kBufferSize = 512 * kKiB;
constexpr uint64_t kWorthACall = 128 * kKiB;  // smaller runs are merged in the buffer

}  // namespace

Copier::Copier(const Listing& listing, uint64_t total, Reporter& reporter,
               OnUnreadable on_unreadable)
    : listing_(listing),
      total_(total),
      reporter_(reporter),
      on_unreadable_(std::move(on_unreadable)),
      buffer_(kBufferSize) {}

void Copier::copy_view(const View& view, Sink& sink) {
  expect(view.files());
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

void Copier::expect(std::vector<uint32_t> files) {
  advance(0);
  ahead_.emplace(listing_, std::move(files));
}

void Copier::copy_file(uint32_t item, Sink& sink) {
  put_file(item, sink);
  drain(sink);
  report_unreadable(UINT32_MAX);
}

void Copier::put_file(uint32_t item, Sink& sink) {
  using Kind = ReadAhead::Piece::Kind;
  report_unreadable(pending_.empty() ? item : static_cast<uint32_t>(pending_.first_tag()));
  const uint64_t size = listing_.node(item).content.size();
  for (uint64_t position = 0; position < size;) {
    const ReadAhead::Piece& piece = ahead_.value().next([this] { advance(0); });
    if (piece.item != item) throw std::logic_error("a file is copied out of its turn");
    if (piece.kind == Kind::in_file) {
      put_from_file(item, piece.run, sink);
    } else if (piece.kind == Kind::read) {
      if (piece.unreadable != nullptr) note_unreadable(item, *piece.unreadable);
      put_bytes(piece.bytes, sink);
    } else {
      if (piece.kind == Kind::missing) unreadable_[item].add(piece.run.bytes);
      put_zeros(piece.run.bytes.length, sink);
    }
    position = piece.run.bytes.end();
  }
}

// The kernel copies what it can of a long run. The rest waits in the buffer, to be read together.
void Copier::put_from_file(uint32_t item, const Content::Run& run, Sink& sink) {
  const Device& device = listing_.node(item).content.device();
  const std::optional<FilePlace> source = run.bytes.length < kWorthACall
                                              ? std::nullopt
                                              : device.backing({run.offset, run.bytes.length});
  uint64_t done = 0;
  if (source) {
    drain(sink);
    done = sink.copy_from(*source, run.bytes.length);
    advance(done);
  }
  while (done < run.bytes.length) {
    const Bytes room = take_room(run.bytes.length - done, sink);
    pending_.add(item, run.bytes.start + done, device, {run.offset + done, room});
    done += room.size();
  }
}

void Copier::put_bytes(ConstBytes bytes, Sink& sink) {
  if (bytes.size() >= kWorthACall) {
    drain(sink);
    sink.write(bytes);
    return advance(bytes.size());
  }
  while (!bytes.empty()) {
    const Bytes room = take_room(bytes.size(), sink);
    store_bytes(room, 0, bytes.first(room.size()));
    bytes = bytes.subspan(room.size());
  }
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

void Copier::note_unreadable(uint32_t item, const RangeSet& bytes) {
  for (const Range range : bytes.ranges()) unreadable_[item].add(range);
}

void Copier::drain(Sink& sink) {
  for (const auto& [item, bytes] : pending_.read())
    note_unreadable(static_cast<uint32_t>(item), bytes);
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
