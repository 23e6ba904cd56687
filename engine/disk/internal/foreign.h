// Other systems' filesystems, which may have been laid over a volume.
#pragma once

#include "engine/device/device.h"
#include "engine/disk/partition_table.h"

namespace omfs {

inline constexpr uint8_t kOmfsPartitionType = 0x4D;

// In an MBR: it holds logical partitions.
inline bool is_extended(const Partition& partition) {
  return partition.type == 0x05 || partition.type == 0x0F || partition.type == 0x85;
}

struct Foreign {
  Range bytes;
  std::string_view description;  // "an NTFS filesystem"
};

// Adds the filesystem whose boot sector or superblock this is, unless it is a spare copy.
void spot_foreign(ConstBytes sector, uint64_t offset, std::vector<Foreign>& found);

// What the partition holds, if all of that is known to be another system's.
std::optional<std::string_view> other_content(const Device& image, const Partition& partition);

// What starts the image, and what its MBR or GPT lists, logical partitions too, but for the volumes
// at `known` offsets. Sector 0 is written last, so these are the newest things where they lie.
std::vector<Foreign> listed_filesystems(const DevicePtr& image, const RangeSet& known);

}  // namespace omfs
