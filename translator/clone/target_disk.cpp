#include "translator/clone/target_disk.h"

#include <fcntl.h>
#include <linux/fs.h>
#include <sys/ioctl.h>

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "engine/device/nbd_device.h"
#include "engine/device/open_device.h"
#include "engine/device/sweep.h"
#include "translator/host/storage.h"

namespace omfs {
namespace {

[[noreturn]] void refuse_source(const CloneRequest& request) {
  throw Error("{}: is the source, {}, or shares its storage; name another target", request.target,
              request.image);
}

void require_apart(const CloneRequest& request, const FileStatus& target) {
  const std::optional<FileStatus> source = status_of(request.image);
  if (source && may_overlap(target, *source, request.target)) refuse_source(request);
  const std::optional<FileStatus> map = status_of(request.reading.mapfile);
  if (map && may_overlap(target, *map, request.target))
    throw Error("{}: is the source's rescue map; name another target", request.target);
  if (const std::string loop = loop_device_on(target); !loop.empty()) {
    throw Error("{}: is mounted or attached as {}; unmount it, or detach it with losetup -d",
                request.target, loop);
  }
}

}  // namespace

TargetDisk::TargetDisk(const CloneRequest& request) : request_(request), size_(request.size) {
  const std::string& name = request.target;
  if (name == "-") {
    throw UsageError(
        "the target cannot be standard output, since a disk is not written in order; name a file");
  }
  if (name == request.image) refuse_source(request);
  const std::optional<FileStatus> status = status_of(name);
  if (status) require_apart(request, *status);
  if (!status && !is_nbd_uri(name)) {
    // A mistyped drive would otherwise become a file in memory.
    if (name.starts_with("/dev/") && name.rfind('/') == 4)
      throw Error("{}: there is no such device; lsblk lists the drives", name);
    return;
  }
  existing_ = open_device(name, request.dry_run ? Access::read : Access::write);
  in_place_ = !status || !S_ISREG(status->st_mode);
  if (in_place_ && size_ > existing_->size()) {
    throw Error("{}: has {}, less than --size; leave that out to use all of it", name,
                format_size(existing_->size()));
  }
  if (!size_ && (in_place_ || existing_->size() != 0)) size_ = existing_->size();
}

std::optional<int> TargetDisk::descriptor() const {
  const DevicePtr& device = written_ ? written_ : existing_;
  const std::optional<FilePlace> place = device ? device->backing({}) : std::nullopt;
  return place ? std::optional(place->fd) : std::nullopt;
}

void TargetDisk::require_small_sectors() const {
  const std::optional<int> fd = descriptor();
  int sector = 0;
  if (in_place_ && fd && ioctl(*fd, BLKSSZGET, &sector) == 0 && sector != int{kSectorSize}) {
    throw Error(
        "{}: has sectors of {} bytes, but the partition table counts in 512; use another drive, or "
        "another USB adapter",
        request_.target, sector);
  }
}

void TargetDisk::require_consent(Reporter& reporter) {
  if (!existing_ || request_.force) return;
  blank_ = omfs::is_blank(*existing_, reporter);
  if (blank_) return;
  const std::string refusal =
      fmt::format("{}: already holds data; add --force to overwrite all of it", request_.target);
  if (!request_.dry_run) throw Error("{}", refusal);
  reporter.report(Severity::warning, refusal);
}

// Nothing but a write tells whether a server gives the source under another name. It is made only
// where the two read alike, and is undone.
void TargetDisk::require_other_than(const Device& source, std::span<const uint64_t> probes) {
  if (!existing_ || (!is_nbd_uri(request_.image) && !is_nbd_uri(request_.target))) return;
  Buffer old(kSectorSize);
  Buffer seen(kSectorSize);
  const auto probe = std::find_if(probes.begin(), probes.end(),
                                  [&](uint64_t offset) { return source.try_read(offset, seen); });
  if (probe == probes.end() || !existing_->try_read(*probe, old) || seen != old) return;
  Buffer changed = old;
  changed.back() ^= 1;
  existing_->write(*probe, changed);
  existing_->flush();
  const bool is_source = source.try_read(*probe, seen) && seen == changed;
  existing_->write(*probe, old);
  existing_->flush();
  if (is_source) refuse_source(request_);
}

DevicePtr TargetDisk::start(uint64_t size) {
  if (in_place_) {
    // Sector 0 is written last, so that nothing takes an unfinished clone for a disk.
    existing_->write(0, Buffer(kSectorSize));
    existing_->flush();
    return written_ = existing_;
  }
  file_.emplace(request_.target, existing_ || request_.force);
  const auto file =
      std::make_shared<FileDevice>(request_.target, duplicate(file_->fd(), request_.target), size);
  file->resize(size);
  blank_ = true;
  return written_ = file;
}

void TargetDisk::forget_cache() const {
  if (const std::optional<int> fd = descriptor()) posix_fadvise(*fd, 0, 0, POSIX_FADV_DONTNEED);
}

void TargetDisk::commit() {
  if (file_) return file_->commit();
  // Linux then shows the new partitions. Where it cannot, the clone is none the worse.
  if (const std::optional<int> fd = descriptor()) ioctl(*fd, BLKRRPART);
}

}  // namespace omfs
