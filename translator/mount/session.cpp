#include "translator/mount/session.h"

#include <syslog.h>
#include <unistd.h>

#include <filesystem>

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "engine/device/nbd_device.h"
#include "engine/device/open_device.h"
#include "translator/image/image.h"
#include "translator/mount/operations.h"
#include "translator/mount/remount.h"
#include "translator/mount/serving.h"
#include "translator/tree/listing.h"

namespace omfs {
namespace {

std::unique_ptr<Filesystem> open_writable(const MountRequest& request, Console& console) {
  const ReadingOptions& reading = request.options.reading;
  const DevicePtr image = open_device(request.image, Access::write);
  return writable_filesystem(Editor::open(
      open_volume(only_volume(image, reading.volume, console), false, console), console));
}

std::unique_ptr<Filesystem> open_filesystem(const MountRequest& request, Console& console) {
  const ReadingOptions& reading = request.options.reading;
  std::string obstacle;
  if (request.options.writable &&
      (reading.library || reading.portable || reading.salvage || !reading.mapfile.empty())) {
    obstacle = "library, portable, salvage and mapfile only read";
  } else if (request.options.writable) {
    try {
      return open_writable(request, console);
    } catch (const Error& error) {
      if (!request.from_mount_command) throw;
      obstacle = error.what();
    }
  }
  const Tree tree =
      open_tree(open_image(request.image, reading, console), reading, console, FreeSpace::count);
  report_all_notes(Listing(tree.root), MissingBytes::report, console);
  if (!obstacle.empty())
    console.report(Severity::warning, fmt::format("the mount is read-only: {}", obstacle));
  return read_only_filesystem(tree);
}

std::string escaped_for_fuse(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (letter == ',' || letter == '\\') escaped += '\\';
    escaped += letter;
  }
  return escaped;
}

std::string fuse_options(const MountRequest& request, bool writable) {
  std::string name = request.options.fsname;
  if (name.empty())
    name = is_nbd_uri(request.image) ? request.image
                                     : std::filesystem::absolute(request.image).string();
  std::string options = fmt::format("-o{},subtype=omfs,default_permissions,fsname={}",
                                    writable ? "rw" : "ro", escaped_for_fuse(name));
  if (request.options.max_read != 0)
    options += fmt::format(",max_read={}", request.options.max_read);
  for (const std::string& option : request.options.for_fuse)
    options += "," + escaped_for_fuse(option);
  return options;
}

// With drop_privileges, mount.fuse3 mounts first, and gives us its /dev/fuse in place of a folder.
bool is_mounted_for_us(const std::string& folder) {
  const std::optional<FileStatus> status = status_of(folder);
  return folder.starts_with("/dev/fd/") && status && S_ISCHR(status->st_mode);
}

void end_session(fuse_session* session) {
  fuse_remove_signal_handlers(session);
  fuse_session_unmount(session);
  fuse_session_destroy(session);
}

using SessionPtr = std::unique_ptr<fuse_session, void (*)(fuse_session*)>;

SessionPtr start_session(const MountRequest& request, Mounted& mounted) {
  const bool writable = mounted.filesystem->editor() != nullptr;
  fuse_lowlevel_ops operations{};
  add_reading_operations(operations);
  add_writing_operations(operations);
  const std::string folder = is_mounted_for_us(request.folder)
                                 ? request.folder
                                 : std::filesystem::canonical(request.folder).string();
  fuse_args arguments = FUSE_ARGS_INIT(0, nullptr);
  fuse_opt_add_arg(&arguments, "omfs-mount");
  fuse_opt_add_arg(&arguments, fuse_options(request, writable).c_str());
  SessionPtr session(fuse_session_new(&arguments, &operations, sizeof operations, &mounted),
                     end_session);
  fuse_opt_free_args(&arguments);
  if (!session || fuse_set_signal_handlers(session.get()) != 0 ||
      fuse_session_mount(session.get(), folder.c_str()) != 0) {
    throw Error(
        "{}: FUSE cannot mount here, for the reason above; check that the fuse3 package is "
        "installed, and that you may write to the folder",
        request.folder);
  }
  return session;
}

void check_folder(const std::string& folder) {
  const std::optional<FileStatus> status = status_of(folder);
  if (!status) throw_system_error(folder, "mount on it");
  if (!S_ISDIR(status->st_mode))
    throw Error("{}: is not a folder; the image comes first: omfs-mount IMAGE FOLDER", folder);
}

}  // namespace

void mount_image(const MountRequest& request, Console& console) {
  if (!is_mounted_for_us(request.folder)) check_folder(request.folder);
  if (request.options.remount) return remount(request.folder, request.options);
  Mounted mounted;
  mounted.filesystem = open_filesystem(request, console);
  console.clear_progress();
  mounted.options = request.options;
  Ownership& ownership = mounted.options.reading.ownership;
  ownership.uid = ownership.uid.value_or(getuid());
  ownership.gid = ownership.gid.value_or(getgid());
  std::mutex log_mutex;
  mounted.log = [&](std::string_view message) {
    const std::lock_guard lock(log_mutex);
    console.report(Severity::loss, std::string(message));
    if (!request.foreground) syslog(LOG_ERR, "%s", printable(message).c_str());
  };
  Editor* editor = mounted.filesystem->editor();
  if (editor != nullptr) editor->outlive_a_full_host(mounted.log);
  const SessionPtr session = start_session(request, mounted);
  if (!request.from_mount_command)
    console.summarise(fmt::format("mounted {} on {}, {}", request.image, request.folder,
                                  editor != nullptr ? "read-write" : "read-only"));
  if (fuse_daemonize(request.foreground ? 1 : 0) != 0)
    throw_system_error(request.folder, "go into the background");
  try {
    serve(session.get(), mounted, request);
  } catch (const Error& error) {
    if (!request.foreground) syslog(LOG_ERR, "%s", printable(error.what()).c_str());
    throw;
  }
}

}  // namespace omfs
