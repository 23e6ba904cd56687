#include "translator/host/storage.h"

#include <fcntl.h>
#include <linux/fs.h>
#include <linux/magic.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "engine/base/error.h"

namespace omfs {
namespace {

// `device` is a folder of sysfs.
std::optional<FileStatus> backing_file(const std::string& device) {
  std::string path;
  std::getline(std::ifstream(device + "/loop/backing_file"), path);
  return path.empty() ? std::nullopt : status_of(path);
}

// The disk of a partition, or the file of a loop device.
std::optional<FileStatus> holder_of(const FileStatus& status) {
  if (!S_ISBLK(status.st_mode)) return std::nullopt;
  const std::string folder =
      fmt::format("/sys/dev/block/{}:{}/", major(status.st_rdev), minor(status.st_rdev));
  if (!status_of(folder + "partition")) return backing_file(folder);
  unsigned major_number = 0;
  unsigned minor_number = 0;
  char colon = 0;
  if (!(std::ifstream(folder + "../dev") >> major_number >> colon >> minor_number))
    return std::nullopt;
  FileStatus disk = status;
  disk.st_rdev = makedev(major_number, minor_number);
  return disk;
}

bool lies_in(FileStatus part, const FileStatus& whole) {
  constexpr int kMostLayers = 8;
  for (int layer = 0; layer < kMostLayers && !is_same_file(part, whole); ++layer) {
    const std::optional<FileStatus> holder = holder_of(part);
    if (!holder) return false;
    part = *holder;
  }
  return is_same_file(part, whole);
}

// Some filesystems keep only whole seconds.
bool looks_the_same(const FileStatus& a, const FileStatus& b) {
  return S_ISREG(a.st_mode) && S_ISREG(b.st_mode) && a.st_size == b.st_size &&
         a.st_mtim.tv_sec == b.st_mtim.tv_sec &&
         (a.st_mtim.tv_nsec == b.st_mtim.tv_nsec || a.st_mtim.tv_nsec == 0 ||
          b.st_mtim.tv_nsec == 0);
}

bool makes_up_inode_numbers(const std::string& path) {
  struct statfs filesystem {};
  if (statfs(path.c_str(), &filesystem) != 0) return false;
  const auto type = static_cast<uint32_t>(filesystem.f_type);
  return type == FUSE_SUPER_MAGIC || type == CIFS_SUPER_MAGIC || type == SMB2_SUPER_MAGIC;
}

}  // namespace

bool may_overlap(const FileStatus& output, const FileStatus& input, const std::string& where) {
  return lies_in(output, input) || lies_in(input, output) ||
         (looks_the_same(output, input) &&
          (output.st_dev != input.st_dev || makes_up_inode_numbers(where)));
}

void refuse_overlap(const FileStatus& output, const std::string& output_name,
                    const std::optional<FileStatus>& input, std::string_view input_name,
                    const std::string& where) {
  if (!input || !may_overlap(output, *input, where)) return;
  throw Error("{}: is {} itself{}; write elsewhere", output_name, input_name,
              is_same_file(output, *input)     ? ""
              : looks_the_same(output, *input) ? ", to judge by its size and time"
                                               : ", or shares a disk with it");
}

std::string loop_device_on(const FileStatus& file) {
  std::error_code no_sysfs;
  for (const auto& device : std::filesystem::directory_iterator("/sys/block", no_sysfs)) {
    const std::optional<FileStatus> backing = backing_file(device.path());
    if (backing && is_same_file(*backing, file)) return "/dev" / device.path().filename();
  }
  return {};
}

std::optional<BlockDevice> block_device_of(int fd, std::string_view name) {
  if (!S_ISBLK(status_of(fd, name).st_mode)) return std::nullopt;
  BlockDevice device{};
  if (ioctl(fd, BLKGETSIZE64, &device.size) != 0 || ioctl(fd, BLKSSZGET, &device.sector_size) != 0)
    throw_system_error(name, "find the size");
  return device;
}

void check_close(int fd, std::string_view name) {
  const int copy = fcntl(fd, F_DUPFD_CLOEXEC, 0);
  if (copy < 0 || close(copy) != 0) throw_system_error(name, "write");
}

void sync_checked(int fd, std::string_view name) {
  // That is how a pipe says that it has nothing to sync.
  if (fsync(fd) != 0 && errno != EINVAL) throw_system_error(name, "sync");
  check_close(fd, name);
}

UniqueFd create_partial(int at, const std::string& folder, mode_t mode, std::string& path) {
  constexpr int kMostAttempts = 1000;
  for (int number = 0;; ++number) {
    path = fmt::format("{}omfs-{}-{}.partial", folder, getpid(), number);
    UniqueFd fd(openat(at, path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode));
    if (fd || errno != EEXIST || number == kMostAttempts) return fd;
  }
}

// Some filesystems cannot refuse to replace, and get only a check beforehand.
int rename_if_free(int at, const std::string& from, const std::string& to) {
  if (renameat2(at, from.c_str(), at, to.c_str(), RENAME_NOREPLACE) == 0) return 0;
  if (errno != EINVAL && errno != ENOSYS) return -1;
  FileStatus status{};
  if (fstatat(at, to.c_str(), &status, AT_SYMLINK_NOFOLLOW) == 0) errno = EEXIST;
  return errno == ENOENT ? renameat(at, from.c_str(), at, to.c_str()) : -1;
}

}  // namespace omfs
