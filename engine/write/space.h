// Gives a volume's blocks to files, and moves their bytes. It writes no metadata but the bitmap.
#pragma once

#include "engine/read/catalog.h"
#include "engine/write/allocator.h"

namespace omfs {

enum class Growth {
  final_size,  // no more will follow, so the best-fitting hole will do
  open_ended,
};

class Space {
 public:
  Space(Volume volume, const RangeSet& used)
      : volume_(std::move(volume)), allocator_(used, volume_.geometry.blocks) {}

  Volume& volume() { return volume_; }
  const Volume& volume() const { return volume_; }
  const Geometry& geometry() const { return volume_.geometry; }
  Allocator& allocator() { return allocator_; }
  uint64_t free_blocks() const { return allocator_.free().total(); }

  // These return false, and change nothing, if there is no room.
  bool place_inode(Entry& entry);
  bool grow(Entry& file, uint64_t bytes, Growth growth);  // extents and continuations, not the size
  bool add_continuations(Entry& file);

  // Cuts the extents to `bytes`. Returns the runs given up, which the caller releases when it may.
  std::vector<Range> shrink(Entry& file, uint64_t bytes) const;

  // Moves the file's data out of `blocks`, which stay taken, and fills missing extents with zeros.
  bool move_out_of(Entry& file, const RangeSet& blocks);

  // Where `bytes` of the file lie on the device. Its extents must cover them.
  std::vector<Range> locate(const Entry& file, Range bytes) const;
  void read(const Entry& file, uint64_t offset, Bytes into) const;
  void write(const Entry& file, uint64_t offset, ConstBytes bytes);
  void write_zeros(const Entry& file, Range bytes);

  // Writes the allocator's view of `blocks`, if the volume has a bitmap.
  void write_bitmap(Range blocks);

 private:
  Range take_next_run(const Entry& file, uint64_t wanted, Growth growth);

  Volume volume_;
  Allocator allocator_;
};

}  // namespace omfs
