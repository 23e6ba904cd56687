#include "translator/clone/storage.h"

#include <fmt/core.h>
#include <sys/sysmacros.h>

#include <filesystem>
#include <fstream>

namespace omfs {
namespace {

namespace fs = std::filesystem;

// `device` is a folder of sysfs.
std::optional<FileStatus> backing_file(const fs::path& device) {
  std::string path;
  std::getline(std::ifstream(device / "loop/backing_file"), path);
  return path.empty() ? std::nullopt : status_of(path);
}

// The whole disk of a partition, or the file of a loop device.
std::optional<FileStatus> holder_of(const FileStatus& status) {
  if (!S_ISBLK(status.st_mode)) return std::nullopt;
  const fs::path device =
      fmt::format("/sys/dev/block/{}:{}", major(status.st_rdev), minor(status.st_rdev));
  if (!status_of(device / "partition")) return backing_file(device);
  std::ifstream numbers(device / "../dev");
  unsigned high = 0;
  unsigned low = 0;
  char colon = 0;
  if (!(numbers >> high >> colon >> low)) return std::nullopt;
  FileStatus disk = status;
  disk.st_rdev = makedev(high, low);
  return disk;
}

bool lies_on(const FileStatus& part, const FileStatus& whole) {
  std::optional<FileStatus> step = part;
  while (step && !is_same_file(*step, whole)) step = holder_of(*step);
  return step.has_value();
}

}  // namespace

bool shares_storage(const FileStatus& a, const FileStatus& b) {
  return lies_on(a, b) || lies_on(b, a);
}

std::string loop_device_on(const FileStatus& file) {
  std::error_code no_sysfs;
  for (const fs::directory_entry& device : fs::directory_iterator("/sys/block", no_sysfs)) {
    const std::optional<FileStatus> backing = backing_file(device);
    if (backing && is_same_file(*backing, file)) return "/dev" / device.path().filename();
  }
  return {};
}

}  // namespace omfs
