#include "engine/base/error.h"
#include "engine/base/limits.h"
#include "translator/mount/operations.h"
#include "translator/mount/read_pipe.h"

namespace omfs {
namespace {

constexpr size_t kWorthSplicing = 32 * kKiB;

Mounted& mounted_of(fuse_req_t handle) { return *static_cast<Mounted*>(fuse_req_userdata(handle)); }

void agree_with_kernel(void* user_data, fuse_conn_info* connection) {
  Mounted& mounted = *static_cast<Mounted*>(user_data);
  const bool read_only = mounted.filesystem->editor() == nullptr;
  connection->max_read = mounted.options.max_read;
  connection->time_gran = 1'000'000;
  // Nothing changes behind the kernel's back, so a new time is no reason to drop a file's pages.
  connection->want &= ~unsigned{FUSE_CAP_AUTO_INVAL_DATA};
  connection->want |= connection->capable & FUSE_CAP_SPLICE_WRITE;
  // Entries that come with a listing save a lookup each. An editor would have to hold them all.
  connection->want &= ~unsigned{FUSE_CAP_READDIRPLUS_AUTO};
  if (!read_only) connection->want &= ~unsigned{FUSE_CAP_READDIRPLUS};
  mounted.needs_no_opens = read_only && !mounted.options.direct_io &&
                           (connection->capable & FUSE_CAP_NO_OPEN_SUPPORT) != 0;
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

bool reply_by_splicing(const Filesystem& filesystem, NodeId id, Range wanted, Request& request) {
  const Range bytes = intersection(wanted, {0, filesystem.attributes(id).size});
  const std::optional<FilePlace> place =
      bytes.length >= kWorthSplicing ? filesystem.backing(id, bytes) : std::nullopt;
  thread_local ReadPipe pipe;
  if (!place || !pipe.fill(*place, bytes.length)) return false;
  fuse_bufvec data{};
  data.count = 1;
  data.buf[0].size = bytes.length;
  data.buf[0].flags = FUSE_BUF_IS_FD;
  data.buf[0].fd = pipe.outlet();
  request.reply(fuse_reply_data, &data, fuse_buf_copy_flags{});
  return true;
}

void read_file(fuse_req_t handle, fuse_ino_t id, size_t size, off_t offset,
               fuse_file_info* /*file*/) {
  answer(handle, [&](Mounted& mounted, Request& request) {
    if (reply_by_splicing(*mounted.filesystem, id, {static_cast<uint64_t>(offset), size}, request))
      return;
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

template <bool WithEntries>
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
      const fuse_entry_param entry = mounted.entry(*member);
      char* const room = reply.data() + used;
      const char* const name = names[index].c_str();
      const auto next = static_cast<off_t>(index + 1);
      // The request may have been answered and freed by now, and libfuse has no use for it here.
      const size_t length =
          WithEntries ? fuse_add_direntry_plus(nullptr, room, size - used, name, &entry, next)
                      : fuse_add_direntry(nullptr, room, size - used, name, &entry.attr, next);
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
  operations.readdir = read_folder<false>;
  operations.readdirplus = read_folder<true>;
  operations.releasedir = close_folder;
  operations.statfs = get_usage;
}

}  // namespace omfs
