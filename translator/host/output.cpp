#include "translator/host/output.h"

#include <fcntl.h>
#include <unistd.h>

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "engine/device/lock.h"
#include "engine/device/nbd_device.h"

namespace omfs {

Output::Output(const std::string& path, bool force, const std::optional<FileStatus>& image)
    : name_(path == "-" ? "standard output" : path) {
  const bool standard = path == "-" || path == "/dev/stdout";
  const std::optional<FileStatus> old =
      standard ? status_of(STDOUT_FILENO, name_) : status_of(path);
  if (is_nbd_uri(path))
    throw Error("{}: the output cannot be an NBD URI; write to -, and pipe that into nbdcopy",
                path);
  if (old) refuse_overlap(*old, name_, image, "the image", standard ? "/dev/stdout" : path);
  if (old && S_ISDIR(old->st_mode))
    throw Error("{}: is a folder; end it in / to export into it, or name a file", name_);
  if (standard) {
    stream_ = duplicate(STDOUT_FILENO, name_);
  } else if (old && !S_ISREG(old->st_mode)) {
    if (S_ISBLK(old->st_mode) && !force)
      throw Error("{}: is a device; add --force to overwrite all that it holds", name_);
    // O_EXCL fails for a block device that is mounted.
    stream_ = open_file(path, S_ISBLK(old->st_mode) ? O_WRONLY | O_EXCL : O_WRONLY);
    if (S_ISBLK(old->st_mode)) lock_file(stream_.get(), Access::write, name_);
  } else {
    file_.emplace(path, force);
    if (old) replaced_ = UniqueFd(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    if (replaced_) lock_file(replaced_.get(), Access::write, name_);
    sink_ = std::make_unique<FileSink>(file_->fd(), name_);
    return;
  }
  if (isatty(stream_.get()) == 1)
    throw Error("{}: is a terminal, which is no place for an archive; redirect it, or name a file",
                name_);
  device_ = block_device_of(stream_.get(), name_);
  sink_ = std::make_unique<StreamSink>(stream_.get(), name_);
}

void Output::require_room(uint64_t bytes) const {
  if (!device_) return;
  const auto position = static_cast<uint64_t>(lseek(stream_.get(), 0, SEEK_CUR));
  const uint64_t room = range_between(position, device_->size).length;
  if (bytes <= room) return;
  throw Error(
      "{}: is too small, and is unchanged: it has {} ({} bytes), and the output can take {} ({} "
      "bytes); use a larger device, or export fewer paths",
      name_, format_size(room), room, format_size(bytes), bytes);
}

void Output::require_small_sectors() const {
  if (!device_ || device_->sector_size == kSectorSize) return;
  throw Error(
      "{}: has {}-byte sectors, and is unchanged: a FAT image is made for 512-byte sectors; format "
      "the device, mount it, and export to that folder",
      name_, device_->sector_size);
}

void Output::commit() {
  if (file_) return file_->commit();
  sync_checked(stream_.get(), name_);
}

}  // namespace omfs
