// Each operation is on the disk when it returns, but for a file's creation and growth, which are
// when it is closed or synced.
#include <fcntl.h>
#include <linux/fs.h>

#include <ctime>

#include "translator/mount/operations.h"

namespace omfs {
namespace {

// Runs `work` on the editor. It returns nothing, so the reply is a plain success.
template <typename Work>
void change(fuse_req_t request, const Work& work) noexcept {
  answer(request, [&](Mounted& mounted) {
    work(*mounted.filesystem->editor());
    fuse_reply_err(request, 0);
  });
}

NodeId make(Editor& editor, fuse_ino_t folder, const char* name, mode_t mode) {
  if (!S_ISDIR(mode) && !S_ISREG(mode)) throw Refusal(EPERM);
  const NodeId id =
      S_ISDIR(mode) ? editor.mkdir(folder, name, now_ms()) : editor.create(folder, name, now_ms());
  editor.set_time(folder, now_ms());
  return id;
}

void make_node(fuse_req_t request, fuse_ino_t folder, const char* name, mode_t mode,
               dev_t /*device*/) {
  answer(request, [&](Mounted& mounted) {
    Editor& editor = *mounted.filesystem->editor();
    const fuse_entry_param entry = mounted.entry(make(editor, folder, name, mode));
    editor.commit();
    fuse_reply_entry(request, &entry);
  });
}

void make_folder(fuse_req_t request, fuse_ino_t folder, const char* name, mode_t /*mode*/) {
  make_node(request, folder, name, S_IFDIR, 0);
}

void create_file(fuse_req_t request, fuse_ino_t folder, const char* name, mode_t /*mode*/,
                 fuse_file_info* file) {
  answer(request, [&](Mounted& mounted) {
    Editor& editor = *mounted.filesystem->editor();
    const fuse_entry_param entry = mounted.entry(make(editor, folder, name, S_IFREG));
    mounted.set_caching(*file);
    if (fuse_reply_create(request, &entry, file) == 0) editor.hold(entry.ino);
  });
}

void open_file(fuse_req_t request, fuse_ino_t id, fuse_file_info* file) {
  answer(request, [&](Mounted& mounted) {
    Editor& editor = *mounted.filesystem->editor();
    if (editor.entry(id).is_folder) throw Refusal(EISDIR);
    if ((file->flags & O_TRUNC) != 0) {
      editor.truncate(id, 0);
      editor.set_time(id, now_ms());
    }
    mounted.set_caching(*file);
    if (fuse_reply_open(request, file) == 0) editor.hold(id);
  });
}

void write_file(fuse_req_t request, fuse_ino_t id, const char* bytes, size_t size, off_t offset,
                fuse_file_info* /*file*/) {
  answer(request, [&](Mounted& mounted) {
    Editor& editor = *mounted.filesystem->editor();
    editor.write(id, static_cast<uint64_t>(offset), bytes_of({bytes, size}));
    editor.set_time(id, now_ms());
    fuse_reply_write(request, size);
  });
}

// Owners and modes cannot be stored. Accepting them all the same keeps cp -p and tar quiet.
void set_attributes(fuse_req_t request, fuse_ino_t id, FileStatus* wanted, int fields,
                    fuse_file_info* /*file*/) {
  answer(request, [&](Mounted& mounted) {
    Editor& editor = *mounted.filesystem->editor();
    if ((fields & FUSE_SET_ATTR_SIZE) != 0)
      editor.truncate(id, static_cast<uint64_t>(wanted->st_size));
    if ((fields & (FUSE_SET_ATTR_SIZE | FUSE_SET_ATTR_MTIME_NOW)) != 0)
      editor.set_time(id, now_ms());
    if ((fields & (FUSE_SET_ATTR_MTIME | FUSE_SET_ATTR_MTIME_NOW)) == FUSE_SET_ATTR_MTIME)
      editor.set_time(id, to_milliseconds(wanted->st_mtim));
    editor.commit();
    const FileStatus status = mounted.status(id);
    fuse_reply_attr(request, &status, kCacheSeconds);
  });
}

template <void (Editor::*Remove)(NodeId, std::string_view)>
void remove_entry(fuse_req_t request, fuse_ino_t folder, const char* name) {
  change(request, [&](Editor& editor) {
    (editor.*Remove)(folder, name);
    editor.set_time(folder, now_ms());
    editor.commit();
  });
}

void rename_entry(fuse_req_t request, fuse_ino_t folder, const char* name, fuse_ino_t new_folder,
                  const char* new_name, unsigned flags) {
  change(request, [&](Editor& editor) {
    if ((flags & ~unsigned{RENAME_NOREPLACE}) != 0) throw Refusal(EINVAL);
    if (flags != 0 && editor.find(new_folder, new_name)) throw Refusal(EEXIST);
    editor.rename(folder, name, new_folder, new_name);
    editor.set_time(folder, now_ms());
    editor.set_time(new_folder, now_ms());
    editor.commit();
  });
}

void flush_file(fuse_req_t request, fuse_ino_t /*id*/, fuse_file_info* /*file*/) {
  change(request, [](Editor& editor) { editor.commit(); });
}

void release_file(fuse_req_t request, fuse_ino_t id, fuse_file_info* /*file*/) {
  change(request, [&](Editor& editor) {
    editor.let_go(id);
    editor.commit();
  });
}

void sync_volume(fuse_req_t request, fuse_ino_t /*id*/, int /*data_only*/,
                 fuse_file_info* /*file*/) {
  change(request, [](Editor& editor) { editor.sync(); });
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
  operations.flush = flush_file;
  operations.release = release_file;
  operations.fsync = sync_volume;
  operations.fsyncdir = sync_volume;
  operations.symlink = [](fuse_req_t request, const char* /*target*/, fuse_ino_t /*folder*/,
                          const char* /*name*/) { fuse_reply_err(request, EPERM); };
  operations.link = [](fuse_req_t request, fuse_ino_t /*id*/, fuse_ino_t /*folder*/,
                       const char* /*name*/) { fuse_reply_err(request, EPERM); };
}

}  // namespace omfs
