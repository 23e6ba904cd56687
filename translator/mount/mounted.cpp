#include "translator/mount/mounted.h"

#include "engine/base/internal/system_error.h"
#include "engine/base/time.h"
#include "engine/device/internal/stop_check.h"

namespace omfs {
namespace {

// Other causes are the image's own. Said of a file in the mount, they would mislead.
int code_of(const std::exception& error) {
  const auto* cause = dynamic_cast<const SystemError*>(&error);
  return cause != nullptr && (cause->is_lack_of_room() || cause->code() == EROFS) ? cause->code()
                                                                                  : EIO;
}

void work_in_turn(Mounted& mounted, Request& request, const Work& work) {
  std::unique_lock turn(mounted.turn, std::defer_lock);
  while (!turn.try_lock_for(std::chrono::seconds(1))) {
    if (request.is_answered()) return;
  }
  if (request.is_answered()) return;
  mounted.let_go_of_forgotten();
  work(mounted, request);
}

}  // namespace

void answer(fuse_req_t handle, const Work& work) noexcept {
  Mounted& mounted = *static_cast<Mounted*>(fuse_req_userdata(handle));
  Request request(handle, mounted.unanswered);
  try {
    const StopCheck stop_check(mounted.is_stopping);
    if (mounted.filesystem->editor() == nullptr) return work(mounted, request);
    work_in_turn(mounted, request, work);
  } catch (const Refusal& refusal) {
    request.reply(fuse_reply_err, refusal.code());
  } catch (const std::exception& error) {
    mounted.log(error.what());
    request.reply(fuse_reply_err, code_of(error));
  }
}

void Mounted::note_forgotten(std::span<const fuse_forget_data> references) {
  if (filesystem->editor() == nullptr) return;
  const std::lock_guard lock(forgotten_mutex_);
  forgotten_.insert(forgotten_.end(), references.begin(), references.end());
}

void Mounted::let_go_of_forgotten() {
  const std::lock_guard lock(forgotten_mutex_);
  for (const auto& [id, count] : std::exchange(forgotten_, {})) {
    given_a_time.erase(id);
    for (uint64_t done = 0; done < count && id != kRootId; ++done) editor().let_go(id);
  }
}

Editor& Mounted::editor() const {
  if (filesystem->editor() == nullptr) throw Refusal(EROFS);
  return *filesystem->editor();
}

void Mounted::set_caching(fuse_file_info& file) const {
  file.direct_io = options.direct_io ? 1 : 0;
  file.keep_cache = options.direct_io ? 0 : 1;
}

FileStatus Mounted::status(NodeId id) const {
  const Ownership& ownership = options.reading.ownership;
  const Filesystem::Attributes attributes = filesystem->attributes(id);
  FileStatus status{};
  status.st_ino = id;
  status.st_mode =
      (attributes.is_folder ? S_IFDIR : S_IFREG) | ownership.mode(attributes.is_folder);
  // For a folder, 1 tells find(1) that subfolders are not counted.
  status.st_nlink = attributes.is_linked ? 1 : 0;
  status.st_uid = ownership.uid.value_or(0);
  status.st_gid = ownership.gid.value_or(0);
  status.st_size = static_cast<off_t>(attributes.size);
  // cat and cp read this much at once, and without the cache each read is a round trip.
  status.st_blksize = options.direct_io ? 512 * kKiB : 128 * kKiB;
  status.st_blocks = static_cast<blkcnt_t>(
      round_up(attributes.size, filesystem->usage().block_size) / kSectorSize);
  status.st_atim = status.st_mtim = status.st_ctim = to_timespec(attributes.time_ms);
  return status;
}

fuse_entry_param Mounted::entry(NodeId id) const {
  return {.ino = id,
          .generation = 0,
          .attr = status(id),
          .attr_timeout = kCacheSeconds,
          .entry_timeout = kCacheSeconds};
}

void Mounted::reply_with_entry(Request& request, NodeId id, const fuse_file_info* file) const {
  const fuse_entry_param found = entry(id);
  const bool arrived = file != nullptr ? request.reply(fuse_reply_create, &found, file)
                                       : request.reply(fuse_reply_entry, &found);
  if (arrived && filesystem->editor() != nullptr) editor().hold(id);
}

}  // namespace omfs
