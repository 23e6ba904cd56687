// The file, device or pipe that an export is written to.
#pragma once

#include "translator/host/pending_file.h"
#include "translator/host/sink.h"
#include "translator/host/storage.h"

namespace omfs {

class Output {
 public:
  // "-" is standard output. Refuses a terminal, `image` itself, and without `force` any data.
  Output(const std::string& path, bool force, const std::optional<FileStatus>& image);

  const std::string& name() const { return name_; }
  Sink& sink() { return *sink_; }

  // Both come before the first write, and throw only for a block device.
  void require_room(uint64_t bytes) const;
  void require_small_sectors() const;

  // Syncs, and gives a file its name.
  void commit();

 private:
  std::string name_;
  UniqueFd stream_;
  std::optional<BlockDevice> device_;
  UniqueFd replaced_;  // held for its lock
  std::optional<PendingFile> file_;
  std::unique_ptr<Sink> sink_;
};

}  // namespace omfs
