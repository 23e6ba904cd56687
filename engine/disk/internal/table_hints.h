// Where sector 0 says that the volumes are.
//
// The rule: a table is a hint. It gives numbers and places to look first, and one whose entries fit
// nothing is disregarded.
#pragma once

#include <map>

#include "engine/disk/disk.h"

namespace omfs {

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

  // Where a volume that the table leaves out would follow `end`.
  static std::vector<uint64_t> starts_after(uint64_t end);
  uint64_t end_of_partitions() const;

  // Whether some partition holds neither one of `places` nor another system's filesystem.
  bool has_unexplained(const std::map<uint64_t, VolumePlace>& places) const;

  // Numbers the volumes, and reports what the table has too much or too little of the `chosen` one.
  // Returns whether any is not listed.
  bool number(std::map<uint64_t, VolumePlace>& places, std::optional<unsigned> chosen) const;

 private:
  std::vector<Partition> vacant(const std::map<uint64_t, VolumePlace>& places) const;
  void report_vacant(const Partition& partition) const;

  const DevicePtr& image_;
  Reporter& reporter_;
  PartitionTable table_;
};

}  // namespace omfs
