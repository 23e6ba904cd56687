// What the threads of a mount share.
#pragma once

#include <fuse_lowlevel.h>

#include <atomic>
#include <mutex>

#include "translator/mount/filesystem.h"
#include "translator/mount/mount_options.h"
#include "translator/mount/request.h"

namespace omfs {

// Every change comes through the kernel, so what it has cached stays true.
inline constexpr double kCacheSeconds = 3600;

// The session's user data.
struct Mounted {
  std::unique_ptr<Filesystem> filesystem;
  MountOptions options;
  std::function<void(std::string_view)> log;  // from any thread
  std::function<bool()> is_stopping;          // likewise
  Unanswered unanswered;

  // Then the kernel is told to open and close files by itself, which saves three round trips each.
  std::atomic<bool> needs_no_opens = false;

  // The names in each open folder when it was last read from its start. A name that is replaced
  // has a new id, and must still be listed.
  std::mutex folders_mutex;
  std::map<uint64_t, std::vector<std::string>> open_folders;
  std::atomic<uint64_t> last_folder_handle = 0;

  // An editor serves one thread at a time, which holds this.
  std::timed_mutex turn;

  // Files whose time was set since they were opened or written. The pages of a mapping arrive long
  // after they were changed, and must not undo that.
  std::set<NodeId> given_a_time;

  // The kernel's references keep an entry after its name has gone. It drops them without waiting
  // for an answer, so they are only noted, and let go of in the next turn.
  void note_forgotten(std::span<const fuse_forget_data> references);
  void let_go_of_forgotten();

  Editor& editor() const;  // refuses if it is read-only
  void set_caching(fuse_file_info& file) const;
  FileStatus status(NodeId id) const;
  fuse_entry_param entry(NodeId id) const;

  // As for a lookup, or for a creation if `file` is given.
  void reply_with_entry(Request& request, NodeId id, const fuse_file_info* file = nullptr) const;

 private:
  std::mutex forgotten_mutex_;
  std::vector<fuse_forget_data> forgotten_;
};

// Runs `work`, which replies as its last step, or replies with its error.
using Work = std::function<void(Mounted&, Request&)>;
void answer(fuse_req_t handle, const Work& work) noexcept;

}  // namespace omfs
