#include "engine/read/internal/carver.h"

namespace omfs {
namespace {

// The first at or after `block`.
auto first_from(const std::vector<MediaBlock>& list, uint64_t block) {
  return std::partition_point(list.begin(), list.end(),
                              [&](const MediaBlock& each) { return each.block < block; });
}

class Carver {
 public:
  explicit Carver(const Traces& traces)
      : traces_(traces), longest_zeros_(divide_up(kZerosEndAFile, traces.block_size)) {}

  void carve(Range run, bool held) {
    for (uint64_t block = run.start; block < run.end();) {
      const auto start = first_from(traces_.starts, block);
      const bool is_start = start != traces_.starts.end() && start->block == block;
      const auto next = first_from(traces_.starts, block + 1);
      const Range span = range_between(
          block, next == traces_.starts.end() ? run.end() : std::min(run.end(), next->block));
      if (is_start && !start->ending.empty()) {
        const Range piece = piece_from(span, start->stated_blocks);
        if (held || !starts_an_extent(piece))
          pieces_.push_back({piece, start->ending, held, !held && starts_an_extent({block, 1})});
        block = piece.end();
      }
      // What starts on another volume's grid is that volume's to carve.
      if (held || !is_start || !start->ending.empty())
        carve_without_start(range_between(block, span.end()), held);
      block = span.end();
    }
  }

  std::vector<Piece> finish() { return std::move(pieces_); }

 private:
  // From the start of `span` to the last data before long zeros.
  Range piece_from(Range span, uint64_t stated_blocks) const {
    uint64_t end = span.start + 1;
    while (true) {
      const uint64_t horizon = std::max(end + longest_zeros_, span.start + stated_blocks);
      const std::vector<Range> more =
          traces_.data.present_in(range_between(end, std::min(horizon, span.end())));
      if (more.empty()) return range_between(span.start, end);
      end = std::min(span.end(), traces_.data.range_at(more.back().start).end());
    }
  }

  // One that is at least as long.
  bool starts_an_extent(Range piece) const {
    const auto extent =
        std::partition_point(traces_.extents.begin(), traces_.extents.end(), [&](Range each) {
          return std::tie(each.start, each.length) < std::tie(piece.start, piece.length);
        });
    return extent != traces_.extents.end() && extent->start == piece.start;
  }

  std::string_view stream_at(uint64_t block) const {
    const auto after = first_from(traces_.streams, block + 1);
    if (after == traces_.streams.begin()) return "";
    const MediaBlock& stream = *std::prev(after);
    return block - stream.block < stream.stated_blocks ? stream.ending : "";
  }

  void carve_without_start(Range span, bool held) {
    const std::vector<Range> parts = held ? std::vector{span} : traces_.filed.absent_in(span);
    for (const Range part : parts) {
      uint64_t done = part.start;
      for (const Range data : traces_.data.present_in(part)) {
        uint64_t block = std::max(done, data.start);
        if (!held && stream_at(block).empty()) {
          const auto stream = first_from(traces_.streams, block);
          block = stream == traces_.streams.end() ? kNone : stream->block;
        }
        if (block >= data.end()) continue;
        pieces_.push_back(
            {piece_from(range_between(block, part.end()), 0), stream_at(block), held});
        done = pieces_.back().blocks.end();
      }
    }
  }

  const Traces& traces_;
  uint64_t longest_zeros_;
  std::vector<Piece> pieces_;
};

}  // namespace

std::vector<Piece> carve(const Traces& traces, uint64_t blocks, const RangeSet& claimed,
                         const RangeSet& held) {
  Carver carver(traces);
  for (const Range unclaimed : claimed.absent_in({0, blocks})) {
    for (const Range run : traces.taken.absent_in(unclaimed)) {
      for (const Range part : held.present_in(run)) carver.carve(part, true);
      for (const Range part : held.absent_in(run)) carver.carve(part, false);
    }
  }
  return carver.finish();
}

bool has_start_within(const Traces& traces, Range run) {
  const auto start = first_from(traces.starts, run.start + 1);
  return start != traces.starts.end() && start->block < run.end();
}

}  // namespace omfs
