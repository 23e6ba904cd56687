#include "translator/mount/session.h"

#include <syslog.h>
#include <unistd.h>

#include <filesystem>

#include "engine/base/text.h"
#include "engine/device/nbd_device.h"
#include "engine/device/open_device.h"
#include "translator/image/image.h"
#include "translator/mount/operations.h"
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
      (reading.library || reading.salvage || !reading.mapfile.empty())) {
    obstacle = "library, salvage and mapfile only read";
  } else if (request.options.writable) {
    try {
      return open_writable(request, console);
    } catch (const Error& error) {
      if (!request.from_mount_command) throw;
      obstacle = error.what();
    }
  }
  const Tree tree =
      open_tree(open_image(request.image, reading), reading, console, FreeSpace::count);
  report_all_notes(Listing(tree.root), MissingBytes::report, console);
  if (!obstacle.empty())
    console.report(Severity::warning, fmt::format("the mount is read-only: {}", obstacle));
  return read_only_filesystem(tree);
}

std::string fuse_options(const MountRequest& request, bool writable) {
  std::string options =
      fmt::format("-o{},subtype=omfs,default_permissions,fsname=", writable ? "rw" : "ro");
  for (const char letter : is_nbd_uri(request.image)
                               ? request.image
                               : std::filesystem::absolute(request.image).string()) {
    if (letter == ',' || letter == '\\') options += '\\';
    options += letter;
  }
  for (const std::string& option : request.options.for_fuse) options += "," + option;
  return options;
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
  if (writable) add_writing_operations(operations);
  fuse_args arguments = FUSE_ARGS_INIT(0, nullptr);
  fuse_opt_add_arg(&arguments, "omfs-mount");
  fuse_opt_add_arg(&arguments, fuse_options(request, writable).c_str());
  SessionPtr session(fuse_session_new(&arguments, &operations, sizeof operations, &mounted),
                     end_session);
  fuse_opt_free_args(&arguments);
  if (!session || fuse_set_signal_handlers(session.get()) != 0 ||
      fuse_session_mount(session.get(), std::filesystem::canonical(request.folder).c_str()) != 0) {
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
  check_folder(request.folder);
  Mounted mounted;
  mounted.filesystem = open_filesystem(request, console);
  mounted.direct_io = request.options.direct_io;
  mounted.ownership = request.options.reading.ownership;
  mounted.ownership.uid = mounted.ownership.uid.value_or(getuid());
  mounted.ownership.gid = mounted.ownership.gid.value_or(getgid());
  std::mutex log_mutex;
  mounted.log = [&](std::string_view message) {
    const std::lock_guard lock(log_mutex);
    console.report(Severity::loss, std::string(message));
    if (!request.foreground) syslog(LOG_ERR, "%s", printable(message).c_str());
  };
  Editor* editor = mounted.filesystem->editor();
  const SessionPtr session = start_session(request, mounted);
  if (!request.from_mount_command)
    console.summarise(fmt::format("mounted {} on {}, {}", request.image, request.folder,
                                  editor != nullptr ? "read-write" : "read-only"));
  if (fuse_daemonize(request.foreground ? 1 : 0) != 0)
    throw_system_error(request.folder, "go into the background");
  const std::unique_ptr<fuse_loop_config, void (*)(fuse_loop_config*)> threads(
      fuse_loop_cfg_create(), fuse_loop_cfg_destroy);
  const int result = editor != nullptr ? fuse_session_loop(session.get())
                                       : fuse_session_loop_mt(session.get(), threads.get());
  if (editor != nullptr) editor->close();
  if (result < 0) throw_system_error(request.folder, "serve", -result);
}

}  // namespace omfs
