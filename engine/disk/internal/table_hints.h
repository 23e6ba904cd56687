// Where sector 0 says that the volumes are.
//
// The rule: a table is a hint. It gives numbers and places to look first, and one whose entries fit
// nothing is disregarded.
#pragma once

#include <functional>
#include <map>
#include <set>

#include "engine/disk/disk.h"

namespace omfs {

// Looks at each partition's start. If one has a superblock, it also looks, with no partition, where
// a volume that the table leaves out would be: right after sector 0, each partition and each
// volume. `look` gives the bytes of the volume that starts at an offset.
void look_around(const PartitionTable& table,
                 const std::function<std::optional<Range>(uint64_t, const Partition*)>& look);

// None if a volume starts the image.
PartitionTable read_table(const DevicePtr& image);

// The image and the reporter must outlive it.
class TableHints {
 public:
  TableHints(const DevicePtr& image, Reporter& reporter);

  const PartitionTable& table() const { return table_; }

  // Where a volume would be no surprise: the image's start, and each partition's.
  std::vector<uint64_t> starts() const;
  bool lists(uint64_t start) const;

  // How far the table lets a volume at `start` reach, if it says: to the next partition that holds
  // something, and to the end of its own if no superblock states its size.
  std::optional<uint64_t> room_at(uint64_t start) const;

  // Whether some partition holds neither one of `places` nor another system's filesystem.
  bool has_unexplained(const std::map<uint64_t, VolumePlace>& places) const;

  // Numbers the volumes, and reports what the table has too much or too little of the `chosen` one.
  // Those that were `hinted` at come first, so a search does not change their numbers. Returns
  // whether any is not listed.
  bool number(std::map<uint64_t, VolumePlace>& places, const std::set<uint64_t>& hinted,
              std::optional<unsigned> chosen) const;

 private:
  std::vector<Partition> vacant(const std::map<uint64_t, VolumePlace>& places) const;
  void report_vacant(const Partition& partition) const;

  const DevicePtr& image_;
  Reporter& reporter_;
  PartitionTable table_;
};

}  // namespace omfs
