// An unmount does not wait for a FUSE server. So each operation leaves a clean volume on the disk
// when it returns, but for a file's creation and writes, which wait for its close at the latest.
#include <fcntl.h>
#include <linux/fs.h>

#include "engine/base/error.h"
#include "engine/base/time.h"
#include "translator/mount/operations.h"

namespace omfs {
namespace {

// A file's handle says only whether it was opened for writing.
constexpr uint64_t kWritingHandle = 1;

void settle(Editor& editor) {
  if (!editor.is_synced()) editor.sync();
}

// Runs `work` on the editor. It returns nothing, so the reply is a plain success.
template <typename Change>
void change(fuse_req_t handle, const Change& work) noexcept {
  answer(handle, [&](Mounted& mounted, Request& request) {
    work(mounted.editor());
    settle(mounted.editor());
    request.reply(fuse_reply_err, 0);
  });
}

NodeId make(Editor& editor, fuse_ino_t folder, const char* name, mode_t mode) {
  if (!S_ISDIR(mode) && !S_ISREG(mode)) throw Refusal(EPERM);
  const NodeId id =
      S_ISDIR(mode) ? editor.mkdir(folder, name, now_ms()) : editor.create(folder, name, now_ms());
  editor.set_time(folder, now_ms());
  return id;
}

void make_node(fuse_req_t handle, fuse_ino_t folder, const char* name, mode_t mode,
               dev_t /*device*/) {
  answer(handle, [&](Mounted& mounted, Request& request) {
    const NodeId id = make(mounted.editor(), folder, name, mode);
    settle(mounted.editor());
    mounted.reply_with_entry(request, id);
  });
}

void make_folder(fuse_req_t handle, fuse_ino_t folder, const char* name, mode_t /*mode*/) {
  make_node(handle, folder, name, S_IFDIR, 0);
}

void create_file(fuse_req_t handle, fuse_ino_t folder, const char* name, mode_t /*mode*/,
                 fuse_file_info* file) {
  answer(handle, [&](Mounted& mounted, Request& request) {
    const NodeId id = make(mounted.editor(), folder, name, S_IFREG);
    if (mounted.options.sync || mounted.options.dirsync) settle(mounted.editor());
    mounted.set_caching(*file);
    file->fh = kWritingHandle;
    mounted.reply_with_entry(request, id, file);
  });
}

void open_file(fuse_req_t handle, fuse_ino_t id, fuse_file_info* file) {
  answer(handle, [&](Mounted& mounted, Request& request) {
    const bool empties = (file->flags & O_TRUNC) != 0;
    if (empties || (file->flags & O_ACCMODE) != O_RDONLY) {
      Editor& editor = mounted.editor();
      file->fh = kWritingHandle;
      mounted.given_a_time.erase(id);
      if (empties) {
        editor.truncate(id, 0);
        editor.set_time(id, now_ms());
        if (mounted.options.sync) settle(editor);
      }
    }
    if (mounted.needs_no_opens) throw Refusal(ENOSYS);
    file->noflush = file->fh == kWritingHandle ? 0 : 1;
    mounted.set_caching(*file);
    request.reply(fuse_reply_open, file);
  });
}

// On a volume that is nearly full, writes as much as fits. Returns how much.
size_t write_what_fits(Editor& editor, NodeId id, uint64_t offset, ConstBytes bytes) {
  const Geometry& geometry = editor.geometry();
  const uint64_t room =
      geometry.offset_of(geometry.blocks_for(editor.entry(id).size) + editor.free_blocks());
  if (room > offset) bytes = bytes.first(std::min<uint64_t>(bytes.size(), room - offset));
  const uint64_t table = geometry.offset_of(geometry.mirrors);
  try {
    editor.write(id, offset, bytes);
  } catch (const Refusal& refusal) {
    // The last blocks may be needed for another table of extents.
    if (refusal.code() != ENOSPC || offset + table >= room || offset + bytes.size() + table <= room)
      throw;
    return write_what_fits(editor, id, offset, bytes.first(room - table - offset));
  }
  return bytes.size();
}

void write_file(fuse_req_t handle, fuse_ino_t id, const char* bytes, size_t size, off_t offset,
                fuse_file_info* file) {
  answer(handle, [&](Mounted& mounted, Request& request) {
    Editor& editor = mounted.editor();
    const size_t count =
        write_what_fits(editor, id, static_cast<uint64_t>(offset), bytes_of({bytes, size}));
    const bool from_mapping = file->writepage != 0;
    if (!from_mapping) mounted.given_a_time.erase(id);
    if (!mounted.given_a_time.contains(id)) editor.set_time(id, now_ms());
    // With direct_io no fsync follows a synchronous write. No close need follow a mapping's.
    if (from_mapping || mounted.options.sync || (file->flags & O_DSYNC) != 0) settle(editor);
    request.reply(fuse_reply_write, count);
  });
}

// Owners and modes cannot be stored. Accepting them all the same keeps cp -p and tar quiet.
void set_attributes(fuse_req_t handle, fuse_ino_t id, FileStatus* wanted, int fields,
                    fuse_file_info* /*file*/) {
  answer(handle, [&](Mounted& mounted, Request& request) {
    Editor& editor = mounted.editor();
    if ((fields & FUSE_SET_ATTR_SIZE) != 0)
      editor.truncate(id, static_cast<uint64_t>(wanted->st_size));
    if ((fields & (FUSE_SET_ATTR_MTIME | FUSE_SET_ATTR_MTIME_NOW)) == FUSE_SET_ATTR_MTIME) {
      editor.set_time(id, to_milliseconds(wanted->st_mtim));
      mounted.given_a_time.insert(id);
    } else if ((fields & (FUSE_SET_ATTR_SIZE | FUSE_SET_ATTR_MTIME_NOW)) != 0) {
      editor.set_time(id, now_ms());
    }
    settle(editor);
    const FileStatus status = mounted.status(id);
    request.reply(fuse_reply_attr, &status, kCacheSeconds);
  });
}

template <void (Editor::*Remove)(NodeId, std::string_view)>
void remove_entry(fuse_req_t handle, fuse_ino_t folder, const char* name) {
  change(handle, [&](Editor& editor) {
    (editor.*Remove)(folder, name);
    editor.set_time(folder, now_ms());
  });
}

void rename_entry(fuse_req_t handle, fuse_ino_t folder, const char* name, fuse_ino_t new_folder,
                  const char* new_name, unsigned flags) {
  change(handle, [&](Editor& editor) {
    if ((flags & ~unsigned{RENAME_NOREPLACE}) != 0) throw Refusal(EINVAL);
    if (flags != 0 && editor.find(new_folder, new_name)) throw Refusal(EEXIST);
    editor.rename(folder, name, new_folder, new_name);
    editor.set_time(folder, now_ms());
    editor.set_time(new_folder, now_ms());
  });
}

void sync_volume(fuse_req_t handle, fuse_ino_t /*id*/, int /*data_only*/,
                 fuse_file_info* /*file*/) {
  answer(handle, [](Mounted& mounted, Request& request) {
    if (Editor* editor = mounted.filesystem->editor()) settle(*editor);
    request.reply(fuse_reply_err, 0);
  });
}

// A reader neither waits for another program's writes, nor hears that they failed.
void close_file(fuse_req_t handle, fuse_ino_t id, fuse_file_info* file) {
  if (file->fh == kWritingHandle) return sync_volume(handle, id, 0, file);
  const Mounted& mounted = *static_cast<Mounted*>(fuse_req_userdata(handle));
  fuse_reply_err(handle, mounted.needs_no_opens ? ENOSYS : 0);
}

}  // namespace

void add_writing_operations(fuse_lowlevel_ops& operations) {
  operations.mknod = make_node;
  operations.mkdir = make_folder;
  operations.create = create_file;
  operations.open = open_file;
  operations.write = write_file;
  operations.setattr = set_attributes;
  operations.unlink = remove_entry<&Editor::unlink>;
  operations.rmdir = remove_entry<&Editor::rmdir>;
  operations.rename = rename_entry;
  operations.flush = close_file;
  operations.release = close_file;
  operations.fsync = sync_volume;
  operations.fsyncdir = sync_volume;
  operations.symlink = [](fuse_req_t handle, const char* /*target*/, fuse_ino_t /*folder*/,
                          const char* /*name*/) { fuse_reply_err(handle, EPERM); };
  operations.link = [](fuse_req_t handle, fuse_ino_t /*id*/, fuse_ino_t /*folder*/,
                       const char* /*name*/) { fuse_reply_err(handle, EPERM); };
}

}  // namespace omfs
