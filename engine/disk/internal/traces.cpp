#include "engine/disk/internal/traces.h"

#include <array>

#include "engine/format/superblock.h"

namespace omfs {
namespace {

bool has_on_its_grid(const Frame& frame, const MediaSighting& start) {
  return start.order == frame.order && start.bytes.start >= frame.offset() &&
         (start.bytes.start - frame.offset()) % frame.block_size == 0;
}

bool spans(const Frame& frame, uint64_t offset) {
  return offset >= frame.offset() && (frame.stated_blocks == 0 || offset < frame.bytes().end());
}

// Up to the end of the bitmap, where every known format puts it.
Range head_of(const Frame& frame) {
  const uint64_t blocks = 1 + 2 * uint64_t{frame.mirrors};
  return {frame.offset(), blocks * frame.block_size + divide_up(frame.stated_blocks, 8)};
}

void sort_unique(std::vector<uint64_t>& addresses) {
  std::sort(addresses.begin(), addresses.end());
  addresses.erase(std::unique(addresses.begin(), addresses.end()), addresses.end());
}

class Tracer {
 public:
  Tracer(const Evidence& evidence, const Frame& volume, std::span<const Frame* const> volumes)
      : evidence_(evidence),
        volume_(volume),
        volumes_(volumes),
        earlier_(volumes.begin(), std::find(volumes.begin(), volumes.end(), &volume)) {}

  Traces run() {
    traces_.block_size = volume_.block_size;
    traces_.order = volume_.order;
    traces_.mirrors = volume_.mirrors;
    traces_.has_superblock = volume_.has_superblock;
    traces_.start_in_doubt = volume_.start_in_doubt;
    traces_.stated_blocks = volume_.stated_blocks;
    traces_.reach = volume_.reach;
    for (const Range data : evidence_.data) traces_.data.add(blocks_of(data));
    add_own_sysblocks();
    add_claims();
    add_media();
    if (std::any_of(volumes_.begin(), volumes_.end(), [&](const Frame* other) {
          return other != &volume_ && intersection(other->bytes(), volume_.bytes()).length != 0;
        }))
      add_others_data();
    return std::move(traces_);
  }

 private:
  // Every block that the bytes touch.
  Range blocks_of(Range bytes) const {
    const Range own = intersection(bytes, range_between(volume_.offset(), kNone));
    if (own.length == 0) return {};
    return range_between((own.start - volume_.offset()) / volume_.block_size,
                         divide_up(own.end() - volume_.offset(), volume_.block_size));
  }

  void add_own_sysblocks() {
    std::map<uint32_t, size_t> sizes;
    for (const uint32_t index : volume_.sysblocks) {
      const Seen& seen = evidence_.sysblocks[index];
      if (seen.type == SysblockType::root) {
        traces_.root_block = std::min<uint64_t>(traces_.root_block, seen.address);
        continue;
      }
      (seen.type == SysblockType::inode ? traces_.inodes : traces_.continuations)
          .push_back(seen.address);
      if (is_block_size(seen.size) && seen.size <= volume_.block_size &&
          ++sizes[seen.size] > sizes[traces_.sysblock_size])
        traces_.sysblock_size = seen.size;
    }
    sort_unique(traces_.inodes);
    sort_unique(traces_.continuations);
  }

  void add_claims() {
    for (const Frame* other : volumes_) {
      const bool is_earlier = std::count(earlier_.begin(), earlier_.end(), other) != 0;
      if (is_earlier) traces_.taken.add(blocks_of(head_of(*other)));
      for (const FileRun& run : other->runs) {
        if (has_on_its_grid(volume_, {run.blocks, other->order, ""}))
          traces_.extents.push_back(blocks_of(run.blocks));
        traces_.filed.add(blocks_of(run.blocks));
        traces_.found.add(blocks_of(run.bytes()));
        if (is_earlier) traces_.taken.add(blocks_of(run.bytes()));
      }
      for (const uint32_t index : other->sysblocks) {
        const Seen& seen = evidence_.sysblocks[index];
        const Range blocks = blocks_of({seen.offset, std::min(seen.size, other->block_size)});
        // An older volume's sysblock may lie in the unused end of a file's last block.
        const bool starts_a_block = (seen.offset - volume_.offset()) % volume_.block_size == 0;
        if (is_earlier || other == &volume_ || starts_a_block) traces_.taken.add(blocks);
        if (other == &volume_) traces_.sysblocks.add(blocks);
        traces_.found.add(blocks);
      }
    }
    std::sort(traces_.extents.begin(), traces_.extents.end(), [](Range a, Range b) {
      return std::tie(a.start, a.length) < std::tie(b.start, b.length);
    });
  }

  // Video that starts inside a block, as after the end of a newer file, plays from the next one.
  bool reaches_the_grid(const MediaSighting& start, uint64_t block) const {
    const std::vector<MediaSighting>& streams = evidence_.media.streams;
    const auto stream = std::partition_point(
        streams.begin(), streams.end(),
        [&](const MediaSighting& each) { return each.bytes.start < start.bytes.start; });
    return start.order == volume_.order && stream != streams.end() &&
           stream->bytes.start == start.bytes.start && traces_.data.intersects({block, 1}) &&
           stream->bytes.end() > volume_.offset() + block * volume_.block_size;
  }

  void add_start(const MediaSighting& start) {
    const auto fits = [&](const Frame* frame) {
      return has_on_its_grid(*frame, start) && spans(*frame, start.bytes.start);
    };
    const uint64_t block = divide_up(start.bytes.start - volume_.offset(), volume_.block_size);
    const bool fits_any = std::any_of(volumes_.begin(), volumes_.end(), fits);
    const bool is_own = has_on_its_grid(volume_, start)
                            ? std::none_of(earlier_.begin(), earlier_.end(), fits)
                            : !fits_any && reaches_the_grid(start, block);
    if (!is_own && !fits_any) return;
    std::vector<MediaBlock>& starts = traces_.starts;
    if (!starts.empty() && starts.back().block == block) starts.pop_back();
    starts.push_back(
        {block, divide_up(start.bytes.length, volume_.block_size), is_own ? start.ending : ""});
  }

  void add_media() {
    for (const MediaSighting& start : evidence_.media.starts) {
      if (start.bytes.start >= volume_.offset()) add_start(start);
    }
    for (const MediaSighting& stream : evidence_.media.streams) {
      const auto claims = [&](const Frame* frame) {
        return frame->order == stream.order && spans(*frame, stream.bytes.start);
      };
      if (stream.order != volume_.order || std::any_of(earlier_.begin(), earlier_.end(), claims))
        continue;
      const Range touched = blocks_of(stream.bytes);
      const bool whole_first =
          volume_.offset() + touched.start * volume_.block_size >= stream.bytes.start;
      const Range inside = range_between(touched.start + (whole_first ? 0 : 1), touched.end());
      if (inside.length != 0)
        traces_.streams.push_back({inside.start, inside.length, stream.ending});
    }
  }

  // What another volume carves is not known here, so all that it could carve counts as found.
  void add_others_data() {
    for (const Range data : evidence_.data)
      traces_.found.add(blocks_of({data.start, data.length + kZerosEndAFile}));
    for (const MediaSighting& start : evidence_.media.starts)
      traces_.found.add(blocks_of(start.bytes));
  }

  const Evidence& evidence_;
  const Frame& volume_;
  std::span<const Frame* const> volumes_;
  std::vector<const Frame*> earlier_;
  Traces traces_;
};

}  // namespace

Traces traces_of(const Evidence& evidence, const Frame& volume,
                 std::span<const Frame* const> volumes) {
  return Tracer(evidence, volume, volumes).run();
}

Traces search_volume(const DevicePtr& device, const Geometry& geometry,
                     std::span<const Range> blocks, Reporter& reporter) {
  std::vector<Range> ranges;
  ranges.reserve(blocks.size());
  for (const Range run : blocks) ranges.push_back(geometry.bytes_of(run));
  const Evidence evidence = gather_evidence(device, ranges, WholeVolumes::search, reporter);
  const Frame frame = frame_of(evidence, geometry);
  return traces_of(evidence, frame, std::array{&frame});
}

Traces search_device(const DevicePtr& device, Reporter& reporter) {
  const Evidence evidence =
      gather_evidence(device, std::array{Range{0, device->size()}}, WholeVolumes::search, reporter);
  const std::array<uint64_t, 1> start{0};
  const Layers layers(evidence, find_frames(evidence, start), start);
  const Frame* best = strongest_at(layers.frames(), 0);
  if (best == nullptr) return {};
  std::vector<const Frame*> volumes{best};
  for (const Frame& frame : layers.frames()) {
    if (&frame != best && frame.start >= 0 && volumes.size() < kMostVolumes)
      volumes.push_back(&frame);
  }
  return traces_of(evidence, *best, volumes);
}

}  // namespace omfs
