#include "engine/base/error.h"
#include "engine/base/limits.h"
#include "translator/mount/operations.h"

namespace omfs {
namespace {

Mounted& mounted_of(fuse_req_t handle) { return *static_cast<Mounted*>(fuse_req_userdata(handle)); }

void agree_with_kernel(void* mounted, fuse_conn_info* connection) {
  connection->max_read = static_cast<Mounted*>(mounted)->options.max_read;
  connection->time_gran = 1'000'000;
  // Nothing changes behind the kernel's back, so a new time is no reason to drop a file's pages.
  connection->want &= ~unsigned{FUSE_CAP_AUTO_INVAL_DATA};
}

void look_up(fuse_req_t handle, fuse_ino_t folder, const char* name) {
  answer(handle, [&](Mounted& mounted, Request& request) {
    const std::optional<NodeId> id = mounted.filesystem->find(folder, name);
    if (!id) throw Refusal(std::strlen(name) > kMaxNameBytes ? ENAMETOOLONG : ENOENT);
    mounted.reply_with_entry(request, *id);
  });
}

void forget_many(fuse_req_t handle, size_t count, fuse_forget_data* references) noexcept {
  mounted_of(handle).note_forgotten({references, count});
  fuse_reply_none(handle);
}

void forget(fuse_req_t handle, fuse_ino_t id, uint64_t count) {
  fuse_forget_data references{id, count};
  forget_many(handle, 1, &references);
}

void get_attributes(fuse_req_t handle, fuse_ino_t id, fuse_file_info* /*file*/) {
  answer(handle, [&](Mounted& mounted, Request& request) {
    const FileStatus status = mounted.status(id);
    request.reply(fuse_reply_attr, &status, kCacheSeconds);
  });
}

void read_file(fuse_req_t handle, fuse_ino_t id, size_t size, off_t offset,
               fuse_file_info* /*file*/) {
  answer(handle, [&](Mounted& mounted, Request& request) {
    thread_local Buffer buffer;
    if (buffer.size() < size) buffer.resize(size);
    const size_t count =
        mounted.filesystem->read(id, static_cast<uint64_t>(offset), Bytes(buffer).first(size));
    request.reply(fuse_reply_buf, text_of(buffer).data(), count);
  });
}

void open_folder(fuse_req_t handle, fuse_ino_t /*id*/, fuse_file_info* folder) {
  folder->fh = ++mounted_of(handle).last_folder_handle;
  fuse_reply_open(handle, folder);
}

void read_folder(fuse_req_t handle, fuse_ino_t id, size_t size, off_t offset,
                 fuse_file_info* folder) {
  answer(handle, [&](Mounted& mounted, Request& request) {
    const Filesystem& filesystem = *mounted.filesystem;
    const std::lock_guard lock(mounted.folders_mutex);
    std::vector<std::string>& names = mounted.open_folders[folder->fh];
    if (offset == 0 || names.empty()) {
      names = {".", ".."};
      for (const NodeId member : filesystem.list(id))
        names.emplace_back(filesystem.attributes(member).name);
    }
    std::vector<char> reply(size);
    size_t used = 0;
    for (auto index = static_cast<size_t>(offset); index < names.size(); ++index) {
      const std::optional<NodeId> member =
          index >= 2 ? filesystem.find(id, names[index])
                     : std::optional(index == 0 ? id : filesystem.attributes(id).parent);
      if (!member) continue;
      const FileStatus status = mounted.status(*member);
      // The request may have been answered and freed by now, and libfuse has no use for it here.
      const size_t length =
          fuse_add_direntry(nullptr, reply.data() + used, size - used, names[index].c_str(),
                            &status, static_cast<off_t>(index + 1));
      if (length > size - used) break;
      used += length;
    }
    request.reply(fuse_reply_buf, reply.data(), used);
  });
}

void close_folder(fuse_req_t handle, fuse_ino_t /*id*/, fuse_file_info* folder) {
  Mounted& mounted = mounted_of(handle);
  const std::lock_guard lock(mounted.folders_mutex);
  mounted.open_folders.erase(folder->fh);
  fuse_reply_err(handle, 0);
}

void get_usage(fuse_req_t handle, fuse_ino_t /*id*/) {
  answer(handle, [&](Mounted& mounted, Request& request) {
    const Filesystem::Usage usage = mounted.filesystem->usage();
    struct statvfs status {};
    status.f_bsize = status.f_frsize = usage.block_size;
    status.f_blocks = usage.blocks;
    status.f_bfree = status.f_bavail = usage.free_blocks;
    status.f_files = usage.entries + usage.free_entries;
    status.f_ffree = status.f_favail = usage.free_entries;
    status.f_namemax = kMaxNameBytes;
    request.reply(fuse_reply_statfs, &status);
  });
}

}  // namespace

void add_reading_operations(fuse_lowlevel_ops& operations) {
  operations.init = agree_with_kernel;
  operations.lookup = look_up;
  operations.forget = forget;
  operations.forget_multi = forget_many;
  operations.getattr = get_attributes;
  operations.read = read_file;
  operations.opendir = open_folder;
  operations.readdir = read_folder;
  operations.releasedir = close_folder;
  operations.statfs = get_usage;
}

}  // namespace omfs
