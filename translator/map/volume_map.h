// One volume's share of a domain.
#pragma once

#include "translator/image/image.h"
#include "translator/map/domain.h"

namespace omfs {

// `domain` must outlive it.
class VolumeMap {
 public:
  // Adds the metadata that is known, and what that points to.
  VolumeMap(const VolumePlace& place, const Volume& volume, Domain& domain, Reporter& reporter);

  // With the tree that is known so far.
  const ShownVolume& shown() const { return shown_; }
  bool awaits_metadata() const { return awaits_metadata_; }

  // What the extents or the bitmap say is in use.
  void add_used_blocks();

  // ddrescue's image ends with the last byte that it read, and should not seem cut short.
  void add_last_sector();

  // Where the entries behind a broken link may lie, if there is one.
  void explore_for_hidden_entries();

  // Where `content` lies on the drive, by its position in the file. Nothing if it is not here.
  std::vector<Content::Run> locate(const Content& content) const;
  void add_blocks_of(const Content& content);

 private:
  Range on_drive(Range blocks) const;
  void add_sysblock(uint64_t address);
  void add_metadata(const Catalog& catalog);
  void look_around(const Catalog& catalog);

  ShownVolume shown_;
  Domain& domain_;
  bool awaits_metadata_ = false;
  bool has_broken_links_ = false;
  RangeSet claimed_;
  Bitmap bitmap_;
};

}  // namespace omfs
