#include <unistd.h>

#include "engine/base/limits.h"
#include "translator/mount/operations.h"

namespace omfs {
namespace {

void look_up(fuse_req_t request, fuse_ino_t folder, const char* name) {
  answer(request, [&](Mounted& mounted) {
    const std::optional<NodeId> id = mounted.filesystem->find(folder, name);
    if (!id) throw Refusal(std::strlen(name) > kMaxNameBytes ? ENAMETOOLONG : ENOENT);
    const fuse_entry_param entry = mounted.entry(*id);
    fuse_reply_entry(request, &entry);
  });
}

void get_attributes(fuse_req_t request, fuse_ino_t id, fuse_file_info* /*file*/) {
  answer(request, [&](Mounted& mounted) {
    const FileStatus status = mounted.status(id);
    fuse_reply_attr(request, &status, kCacheSeconds);
  });
}

void open_for_reading(fuse_req_t request, fuse_ino_t /*id*/, fuse_file_info* file) {
  answer(request, [&](Mounted& mounted) {
    mounted.set_caching(*file);
    fuse_reply_open(request, file);
  });
}

void read_file(fuse_req_t request, fuse_ino_t id, size_t size, off_t offset,
               fuse_file_info* /*file*/) {
  answer(request, [&](Mounted& mounted) {
    thread_local Buffer buffer;
    if (buffer.size() < size) buffer.resize(size);
    const size_t count =
        mounted.filesystem->read(id, static_cast<uint64_t>(offset), Bytes(buffer).first(size));
    fuse_reply_buf(request, text_of(buffer).data(), count);
  });
}

void open_folder(fuse_req_t request, fuse_ino_t /*id*/, fuse_file_info* folder) {
  answer(request, [&](Mounted& mounted) {
    const std::lock_guard lock(mounted.folders_mutex);
    folder->fh = ++mounted.last_folder_handle;
    fuse_reply_open(request, folder);
  });
}

void read_folder(fuse_req_t request, fuse_ino_t id, size_t size, off_t offset,
                 fuse_file_info* folder) {
  answer(request, [&](Mounted& mounted) {
    const Filesystem& filesystem = *mounted.filesystem;
    const std::lock_guard lock(mounted.folders_mutex);
    std::vector<NodeId>& ids = mounted.open_folders[folder->fh];
    if (offset == 0 || ids.empty()) {
      ids = filesystem.list(id);
      ids.insert(ids.begin(), {id, filesystem.attributes(id).parent});
    }
    std::vector<char> reply(size);
    size_t used = 0;
    for (auto index = static_cast<size_t>(offset); index < ids.size(); ++index) {
      std::optional<Filesystem::Attributes> attributes;
      try {
        attributes = filesystem.attributes(ids[index]);
      } catch (const Refusal&) {
        continue;  // deleted since the listing
      }
      if (index >= 2 && (attributes->parent != id || !attributes->is_linked)) continue;
      const std::string name(index == 0 ? "." : index == 1 ? ".." : attributes->name);
      const FileStatus status = mounted.status(ids[index]);
      const size_t length = fuse_add_direntry(request, reply.data() + used, size - used,
                                              name.c_str(), &status, static_cast<off_t>(index + 1));
      if (length > size - used) break;
      used += length;
    }
    fuse_reply_buf(request, reply.data(), used);
  });
}

void close_folder(fuse_req_t request, fuse_ino_t /*id*/, fuse_file_info* folder) {
  answer(request, [&](Mounted& mounted) {
    const std::lock_guard lock(mounted.folders_mutex);
    mounted.open_folders.erase(folder->fh);
    fuse_reply_err(request, 0);
  });
}

void get_usage(fuse_req_t request, fuse_ino_t /*id*/) {
  answer(request, [&](Mounted& mounted) {
    const Filesystem::Usage usage = mounted.filesystem->usage();
    struct statvfs status {};
    status.f_bsize = status.f_frsize = usage.block_size;
    status.f_blocks = usage.blocks;
    status.f_bfree = status.f_bavail = usage.free_blocks;
    status.f_files = usage.entries + usage.free_entries;
    status.f_ffree = status.f_favail = usage.free_entries;
    status.f_namemax = kMaxNameBytes;
    fuse_reply_statfs(request, &status);
  });
}

}  // namespace

FileStatus Mounted::status(NodeId id) const {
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
  status.st_blksize = direct_io ? 512 * kKiB : 128 * kKiB;
  status.st_blocks = static_cast<blkcnt_t>(
      round_up(attributes.size, filesystem->usage().block_size) / kSectorSize);
  status.st_atim = status.st_mtim = status.st_ctim = to_timespec(attributes.time_ms);
  return status;
}

void Mounted::set_caching(fuse_file_info& file) const {
  file.direct_io = direct_io ? 1 : 0;
  file.keep_cache = direct_io ? 0 : 1;
}

fuse_entry_param Mounted::entry(NodeId id) const {
  return {.ino = id,
          .generation = 0,
          .attr = status(id),
          .attr_timeout = kCacheSeconds,
          .entry_timeout = kCacheSeconds};
}

void add_reading_operations(fuse_lowlevel_ops& operations) {
  operations.lookup = look_up;
  operations.getattr = get_attributes;
  operations.open = open_for_reading;
  operations.read = read_file;
  operations.opendir = open_folder;
  operations.readdir = read_folder;
  operations.releasedir = close_folder;
  operations.statfs = get_usage;
}

}  // namespace omfs
