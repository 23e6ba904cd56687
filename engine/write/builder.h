// Lays out a fresh volume. The same entries and options give the same bytes.
#pragma once

#include "engine/write/staging.h"

namespace omfs {

struct FormatOptions {
  uint32_t block_size = Geometry{}.block_size;
  uint32_t cluster_size = Geometry{}.cluster_size;
  std::string label;
  ByteOrder order = ByteOrder::plain;
  bool bitmap = true;
};

class Builder {
 public:
  // Throws unless a volume with these options can be `size` bytes.
  static void check_size(std::string_view name, const FormatOptions& options, uint64_t size);

  // Without `size`, the volume becomes as large as its content needs, with a little room, and
  // `device` must have no end. Without a device it only counts.
  Builder(const DevicePtr& device, const FormatOptions& options, std::optional<uint64_t> size);

  // Ends whatever volume the device held, durably. It comes before any staging.
  void invalidate();

  Staging& staging() { return staging_; }

  // The least size that holds what is staged, and the size that it gets if none was given.
  uint64_t bytes_needed() const;
  uint64_t bytes_with_room() const;

  // Writes the metadata, the superblock last, and syncs. Everything staged must have fitted.
  // Returns the volume's size.
  uint64_t finish();

 private:
  void settle_size();

  bool sized_;
  Space space_;
  Staging staging_;
};

}  // namespace omfs
