// Where a fresh volume goes: a new file that takes the name at the end, or something in place.
#pragma once

#include <functional>

#include "engine/device/file_device.h"
#include "engine/write/builder.h"
#include "translator/host/pending_file.h"

namespace omfs {

struct TargetOptions {
  std::string image;
  std::optional<uint64_t> size;
  std::optional<unsigned> volume;
  FormatOptions format;
  bool force = false;
  bool dry_run = false;
  bool keeps_file = false;  // an existing file keeps its size unless another is given, as for mkfs
  bool clear = false;       // zero all of a target that is written in place

  // Asked before data is overwritten without `force`, with what is there. Unset, the answer is no.
  std::function<bool(const std::string&)> confirm;
};

class Target {
 public:
  // Makes every check, and changes nothing.
  Target(TargetOptions options, Reporter& reporter);
  Target(const Target&) = delete;
  Target& operator=(const Target&) = delete;
  ~Target();

  // Unset if the volume may be as large as it needs.
  std::optional<uint64_t> size() const { return size_; }

  // From here on, whatever was in place is gone.
  Builder& start();
  void finish();

  // The volume's size, once it is finished.
  uint64_t finished_size() const { return finished_size_; }

 private:
  void open_existing(bool is_regular);
  void check_sector_size();
  void require_consent(bool is_regular);

  TargetOptions options_;
  Reporter& reporter_;
  DevicePtr existing_;  // holds the lock, also on a file that is to be replaced
  bool in_place_ = false;
  bool was_blank_ = false;
  std::optional<uint64_t> size_;
  std::optional<PendingFile> file_;
  std::shared_ptr<FileDevice> file_device_;
  std::optional<Builder> builder_;
  uint64_t finished_size_ = 0;
};

}  // namespace omfs
