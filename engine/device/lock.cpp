#include "engine/device/lock.h"

#include <fcntl.h>
#include <sys/file.h>

#include <chrono>
#include <functional>
#include <thread>

#include "engine/base/error.h"

namespace omfs {
namespace {

// `attempt` is a system call. A mount lets go a moment after umount returns, so this waits a
// little.
void acquire(const std::function<int()>& attempt, Access access, std::string_view name) {
  constexpr int kAttempts = 100;
  constexpr std::chrono::milliseconds kPause(15);
  for (int tried = 0; tried < kAttempts; ++tried) {
    if (attempt() == 0) return;
    if (errno != EWOULDBLOCK && errno != EACCES && errno != EINTR) {
      // A filesystem without locks has no writer of ours either, so reading is safe.
      if (access == Access::read) return;
      throw_system_error(name, "lock for writing");
    }
    std::this_thread::sleep_for(kPause);
  }
  throw Error("{}: is in use, locked by another program that is {} it; stop or unmount that first",
              name, access == Access::read ? "writing" : "reading or writing");
}

// FNV-1a: every build must agree on it, which std::hash does not promise.
uint64_t stable_hash(std::string_view text) {
  uint64_t hash = 0xCBF29CE484222325;
  for (const uint8_t byte : bytes_of(text)) hash = (hash ^ byte) * 0x100000001B3;
  return hash;
}

// Bytes of a file that every user can open stand for the image, and nothing is left behind.
UniqueFd lock_bytes(Range range, Access access, std::string_view name) {
  UniqueFd fd = open_file("/dev/null", O_RDWR);
  struct flock bytes {};
  bytes.l_type = access == Access::read ? F_RDLCK : F_WRLCK;
  bytes.l_whence = SEEK_SET;
  bytes.l_start = static_cast<off_t>(range.start);
  bytes.l_len = static_cast<off_t>(range.length);
  acquire([&] { return fcntl(fd.get(), F_OFD_SETLK, &bytes); }, access, name);
  return fd;
}

}  // namespace

void lock_file(int fd, Access access, std::string_view name) {
  const int operation = (access == Access::read ? LOCK_SH : LOCK_EX) | LOCK_NB;
  acquire([&] { return flock(fd, operation); }, access, name);
}

UniqueFd lock_identity(std::string_view identity, Access access, std::string_view name) {
  return lock_bytes({stable_hash(identity) >> 2, 1}, access, name);
}

UniqueFd lock_member(std::string_view group, const std::optional<std::string>& member,
                     Access access, std::string_view name) {
  constexpr uint64_t kSlots = uint64_t{1} << 22;
  const uint64_t first = stable_hash(group) % (uint64_t{1} << 40) * kSlots;
  return lock_bytes(member ? Range{first + stable_hash(*member) % kSlots, 1} : Range{first, kSlots},
                    access, name);
}

}  // namespace omfs
