// Where a clone goes: a file that takes its name at the end, or a device that is written in place.
#pragma once

#include "engine/base/reporter.h"
#include "engine/device/file_device.h"
#include "translator/clone/clone_request.h"
#include "translator/host/pending_file.h"

namespace omfs {

class TargetDisk {
 public:
  // Refuses the source, its map, and what is in use. `request` must outlive it.
  explicit TargetDisk(const CloneRequest& request);

  // Unset for a new file with no size given.
  std::optional<uint64_t> size() const { return size_; }
  bool is_in_place() const { return in_place_; }

  // A table counts in sectors of 512 bytes, and is wrong on a drive that has others.
  void require_small_sectors() const;

  // Refuses a target that holds data, unless the request has `force`.
  void require_consent(Reporter& reporter);

  // The last check before start(). `probes` are offsets of sectors that the source could spare.
  void require_other_than(const Device& source, std::span<const uint64_t> probes);

  // From here on, whatever was in place is gone.
  DevicePtr start(uint64_t size);
  bool is_blank() const { return blank_; }

  // After a flush, makes reads come from the drive and not from memory.
  void forget_cache() const;

  void commit();

 private:
  std::optional<int> descriptor() const;

  const CloneRequest& request_;
  DevicePtr existing_;  // holds the lock, also on a file that is to be replaced
  DevicePtr written_;
  bool in_place_ = false;
  bool blank_ = false;
  std::optional<uint64_t> size_;
  std::optional<PendingFile> file_;
};

}  // namespace omfs
