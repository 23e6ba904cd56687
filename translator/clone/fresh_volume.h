// A volume's tree laid out afresh, with the same geometry in another number of blocks.
#pragma once

#include "engine/write/space.h"
#include "translator/tree/listing.h"

namespace omfs {

// The inodes come first. Then each file gets one extent, in the order in which the files began on
// the source, so that one pass over the source is also nearly one over the target.
class FreshVolume {
 public:
  // What the tree takes of a fresh volume, and the smallest such volume that holds it.
  static uint64_t bytes_used(const Geometry& fresh, const Listing& listing);
  static uint64_t bytes_needed(const Geometry& source, const Listing& listing);

  // What a volume in `room` bytes looks like.
  static Geometry geometry_in(const Geometry& source, uint64_t room);

  // Writes nothing. `room` must have bytes_needed(), and `source` must outlive this.
  FreshVolume(const Volume& source, const Listing& listing, const DevicePtr& room);

  // Its device takes bytes in plain order.
  const Volume& volume() const { return space_.volume(); }

  // Where the data of the listing's file `item` begins.
  uint64_t offset_of(uint32_t item) const;

  // Zeros the blocks in which an older volume's remains could be taken for part of this one.
  void clear_start() const;

  // The superblock comes last, once all else is durable.
  void write_metadata();

  // Reads the volume that starts in `written`, and says how it differs from the plan, if it does.
  std::string flaw_in(const DevicePtr& written, Reporter& reporter) const;

 private:
  void write_root_block() const;
  void write_superblock() const;

  const Volume& source_;
  Space space_;
  Entries entries_;  // numbered as in the listing
};

}  // namespace omfs
