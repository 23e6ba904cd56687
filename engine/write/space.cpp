#include "engine/write/space.h"

#include "engine/format/bitmap.h"
#include "engine/format/extent_table.h"

namespace omfs {
namespace {

void append_run(std::vector<Range>& extents, Range run) {
  if (run.length == 0) return;
  if (!extents.empty() && extents.back().end() == run.start) {
    extents.back().length += run.length;
  } else {
    extents.push_back(run);
  }
}

template <typename Visit>
void visit_places(const Geometry& geometry, const Entry& file, Range bytes, const Visit& visit) {
  uint64_t position = 0;
  for (const Range run : file.extents) {
    if (position >= bytes.end()) break;
    const Range extent = geometry.bytes_of(run);
    const Range part = intersection({position, extent.length}, bytes);
    if (part.length != 0) visit(Range{extent.start + part.start - position, part.length});
    position += extent.length;
  }
}

}  // namespace

bool Space::place_inode(Entry& entry) {
  const std::optional<Range> run = allocator_.take_whole(geometry().mirrors);
  if (run) entry.block = run->start;
  return run.has_value();
}

Range Space::take_next_run(const Entry& file, uint64_t wanted, Growth growth) {
  if (!file.extents.empty()) {
    const Range run = allocator_.take_at(file.extents.back().end(), wanted);
    if (run.length != 0) return run;
  }
  if (growth == Growth::final_size) {
    const std::optional<Range> run = allocator_.take_whole(wanted);
    return run ? *run : allocator_.take_from_largest(wanted);
  }
  // Something else is growing too. Leaving it as much room as this file has keeps extents few.
  return allocator_.take_from_largest(wanted, blocks_in(file.extents));
}

bool Space::grow(Entry& file, uint64_t bytes, Growth growth) {
  const uint64_t held = blocks_in(file.extents);
  uint64_t wanted = geometry().blocks_for(bytes) - std::min(held, geometry().blocks_for(bytes));
  if (wanted > free_blocks()) return false;
  while (wanted != 0) {
    const Range run = take_next_run(file, wanted, growth);
    append_run(file.extents, run);
    wanted -= run.length;
  }
  if (add_continuations(file)) return true;
  for (const Range run : shrink(file, geometry().offset_of(held))) allocator_.release(run);
  return false;
}

bool Space::add_continuations(Entry& file) {
  while (file.continuations.size() <
         continuations_needed(geometry().sysblock_size, file.extents.size())) {
    const std::optional<Range> run = allocator_.take_whole(geometry().mirrors);
    if (!run) return false;
    file.continuations.push_back(run->start);
  }
  return true;
}

std::vector<Range> Space::shrink(Entry& file, uint64_t bytes) const {
  std::vector<Range> freed;
  const uint64_t held = blocks_in(file.extents);
  for (uint64_t excess = held - std::min(held, geometry().blocks_for(bytes)); excess != 0;) {
    Range& last = file.extents.back();
    const uint64_t cut = std::min(excess, last.length);
    last.length -= cut;
    excess -= cut;
    if (last.start != kNone) freed.push_back({last.end(), cut});
    if (last.length == 0) file.extents.pop_back();
  }
  const size_t needed = continuations_needed(geometry().sysblock_size, file.extents.size());
  for (; file.continuations.size() > needed; file.continuations.pop_back()) {
    freed.push_back(geometry().copies_of(file.continuations.back()));
  }
  return freed;
}

bool Space::move_out_of(Entry& file, const RangeSet& blocks) {
  std::vector<Range> extents;
  Buffer buffer;
  const auto replace = [&](Range old) {
    Entry copy;
    if (!grow(copy, geometry().offset_of(old.length), Growth::final_size)) return false;
    for (const uint64_t table : copy.continuations) allocator_.release(geometry().copies_of(table));
    const uint64_t length = geometry().offset_of(old.length);
    if (old.start == kNone) write_zeros(copy, {0, length});
    for (uint64_t done = 0; old.start != kNone && done < length; done += buffer.size()) {
      buffer.resize(std::min(kMiB, length - done));
      volume_.device->read(geometry().offset_of(old.start) + done, buffer);
      write(copy, done, buffer);
    }
    for (const Range run : copy.extents) append_run(extents, run);
    return true;
  };
  for (const Range run : file.extents) {
    if (run.start == kNone) {
      if (!replace(run)) return false;
      continue;
    }
    uint64_t position = run.start;
    for (const Range part : blocks.present_in(run)) {
      append_run(extents, range_between(position, part.start));
      if (!replace(part)) return false;
      position = part.end();
    }
    append_run(extents, range_between(position, run.end()));
  }
  file.extents = std::move(extents);
  return add_continuations(file);
}

std::vector<Range> Space::locate(const Entry& file, Range bytes) const {
  std::vector<Range> places;
  visit_places(geometry(), file, bytes, [&](Range place) { places.push_back(place); });
  return places;
}

void Space::read(const Entry& file, uint64_t offset, Bytes into) const {
  for (const Range place : locate(file, {offset, into.size()})) {
    volume_.device->read(place.start, into.first(place.length));
    into = into.subspan(place.length);
  }
}

void Space::write(const Entry& file, uint64_t offset, ConstBytes bytes) {
  visit_places(geometry(), file, {offset, bytes.size()}, [&](Range place) {
    volume_.device->write(place.start, bytes.first(place.length));
    bytes = bytes.subspan(place.length);
  });
}

void Space::write_zeros(const Entry& file, Range bytes) {
  for (const Range place : locate(file, bytes)) volume_.device->write_zeros(place);
}

void Space::write_bitmap(Range blocks) {
  if (!geometry().has_bitmap()) return;
  const uint64_t end = round_up(std::min(blocks.end(), geometry().blocks), kBlocksPerBitmapSector);
  for (uint64_t first = round_down(blocks.start, kBlocksPerBitmapSector); first < end;) {
    Buffer window(std::min(64 * kKiB, (end - first) / 8));
    const Range covered = intersection({first, window.size() * 8}, {0, geometry().blocks});
    for (const Range run : allocator_.free().absent_in(covered)) mark_blocks(window, first, run);
    const uint64_t offset = geometry().offset_of(geometry().bitmap) + first / 8;
    if (all_zero(window)) {
      volume_.device->write_zeros({offset, window.size()});
    } else {
      volume_.device->write(offset, window);
    }
    first += window.size() * 8;
  }
}

}  // namespace omfs
