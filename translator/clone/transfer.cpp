#include "translator/clone/transfer.h"

#include "engine/base/error.h"
#include "engine/format/geometry.h"

namespace omfs {
namespace {

constexpr uint64_t kBufferSize = 512 * kKiB;
constexpr uint64_t kWorthACall = 128 * kKiB;
constexpr uint64_t kDirectStep = 16 * kMiB;

size_t hash_of(ConstBytes bytes) { return std::hash<std::string_view>()(text_of(bytes)); }

// Removes up to `most` bytes from the front of `move`, and returns them.
Move take_front(Move& move, uint64_t most) {
  Move front = move;
  front.to.length = std::min(most, move.to.length);
  if (front.to.length != move.to.length) front.padding = 0;
  move.from += front.to.length;
  move.position += front.to.length;
  move.to = range_between(front.to.end(), move.to.end());
  return front;
}

}  // namespace

Transfer::Transfer(Options options, Reporter& reporter)
    : options_(options), reporter_(reporter), buffer_(kBufferSize) {}

void Transfer::run(std::vector<Move> moves) {
  std::sort(moves.begin(), moves.end(), [](const Move& a, const Move& b) {
    return std::tie(a.from, a.to.start) < std::tie(b.from, b.to.start);
  });
  for (const Move& move : moves) total_ += move.to.length;
  for (Move& move : moves) {
    if (move.from == kNone) {
      unreadable_[move.owner].add({move.position, move.to.length});
      write_zeros(move);
      continue;
    }
    while (move.to.length != 0) {
      Move step = take_front(move, kDirectStep);
      take_front(step, copy_directly(step));
      queue(step);
      reporter_.progress("cloning", done_, total_);
    }
  }
  drain();
}

// Returns how much of the move went without the buffer.
uint64_t Transfer::copy_directly(const Move& move) {
  if (move.to.length < kWorthACall || options_.keeps_sums) return 0;
  const Range from{move.from, move.to.length};
  const std::optional<FilePlace> source = move.source->backing(from);
  // Only a file's hole is surely zeros. A server may fail to read what it calls one.
  if (source && move.source->next_data(from.start) >= from.end()) {
    write_zeros(move);
    return from.length;
  }
  const std::optional<FilePlace> target = source ? move.target->backing(move.to) : std::nullopt;
  if (!source || !target) return 0;
  drain();
  const uint64_t copied = copy_in_kernel(*source, *target, from.length);
  done_ += copied;
  return copied;
}

void Transfer::queue(Move move) {
  while (move.to.length != 0) {
    if (used_ == buffer_.size() || (!queued_.empty() && (queued_[0].source != move.source ||
                                                         queued_[0].target != move.target)))
      drain();
    Move part = take_front(move, buffer_.size() - used_);
    part.padding = std::min(part.padding, buffer_.size() - used_ - part.to.length);
    const Bytes room = Bytes(buffer_).subspan(used_, part.to.length + part.padding);
    fill_bytes(room.last(part.padding), 0);
    used_ += room.size();
    queued_.push_back(part);
    requests_.push_back({part.from, room.first(part.to.length)});
  }
}

void Transfer::read_queued() {
  const Device& source = *queued_[0].source;
  try {
    source.read_many(requests_);
  } catch (const ReadError&) {
    for (size_t i = 0; i < queued_.size(); ++i) {
      const Move& move = queued_[i];
      for (const Range bad : source.read_around_errors(move.from, requests_[i].into))
        unreadable_[move.owner].add({move.position + bad.start - move.from, bad.length});
    }
  }
}

void Transfer::drain() {
  if (queued_.empty()) return;
  read_queued();
  ConstBytes rest = buffer_;
  for (auto move = queued_.begin(); move != queued_.end();) {
    Range place{move->to.start, 0};
    for (; move != queued_.end() && move->to.start == place.end(); ++move) {
      place.length += move->to.length + move->padding;
      done_ += move->to.length;
    }
    write(*queued_[0].target, place.start, rest.first(place.length));
    rest = rest.subspan(place.length);
  }
  queued_.clear();
  requests_.clear();
  used_ = 0;
}

void Transfer::write(Device& target, uint64_t offset, ConstBytes bytes) {
  if (options_.keeps_sums) sums_.push_back({&target, {offset, bytes.size()}, hash_of(bytes)});
  if (!options_.target_is_blank || !all_zero(bytes)) target.write(offset, bytes);
}

void Transfer::write_zeros(const Move& move) {
  if (!options_.target_is_blank) move.target->write_zeros(move.to);
  done_ += move.to.length;
}

uint64_t Transfer::count_differing() {
  uint64_t differing = 0;
  uint64_t done = 0;
  for (const Sum& sum : sums_) {
    const Bytes bytes = Bytes(buffer_).first(sum.bytes.length);
    if (!sum.target->try_read(sum.bytes.start, bytes) || hash_of(bytes) != sum.hash)
      differing += bytes.size();
    done += bytes.size();
    reporter_.progress("verifying", std::min(done, total_), total_);
  }
  return differing;
}

}  // namespace omfs
