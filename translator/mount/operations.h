// FUSE's low-level operations. Each replies exactly once, and lets no exception out.
#pragma once

#include <fuse_lowlevel.h>

#include <mutex>

#include "engine/base/error.h"
#include "engine/base/time.h"
#include "translator/mount/filesystem.h"
#include "translator/options/reading_options.h"

namespace omfs {

// The session's user data.
struct Mounted {
  std::unique_ptr<Filesystem> filesystem;
  Ownership ownership;
  bool direct_io = false;
  std::function<void(std::string_view)> log;  // from any thread

  // What each open folder held when it was last read from its start.
  std::mutex folders_mutex;
  std::map<uint64_t, std::vector<NodeId>> open_folders;
  uint64_t last_folder_handle = 0;

  void set_caching(fuse_file_info& file) const;
  FileStatus status(NodeId id) const;
  fuse_entry_param entry(NodeId id) const;
};

// Every change comes through the kernel, so what it has cached stays true.
inline constexpr double kCacheSeconds = 3600;

// Runs `work`, which replies as its last step, or replies with its error.
template <typename Work>
void answer(fuse_req_t request, const Work& work) noexcept {
  Mounted& mounted = *static_cast<Mounted*>(fuse_req_userdata(request));
  try {
    work(mounted);
  } catch (const Refusal& refusal) {
    fuse_reply_err(request, refusal.code());
  } catch (const std::exception& error) {
    mounted.log(error.what());
    fuse_reply_err(request, EIO);
  }
}

void add_reading_operations(fuse_lowlevel_ops& operations);

// For a filesystem that has an editor, in a session with one thread.
void add_writing_operations(fuse_lowlevel_ops& operations);

}  // namespace omfs
