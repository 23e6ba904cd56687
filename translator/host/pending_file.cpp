#include "translator/host/pending_file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <filesystem>

#include "engine/base/error.h"

namespace omfs {
namespace {

std::string folder_of(const std::string& path) {
  const std::string folder = std::filesystem::path(path).parent_path();
  return folder.empty() ? "." : folder;
}

std::string partial_name(const std::string& path) {
  return fmt::format("{}/omfs-{}.partial", folder_of(path), getpid());
}

// Some filesystems can neither link nor refuse to replace, and get only a check beforehand.
int rename_if_free(const std::string& from, const std::string& to) {
  if (renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_NOREPLACE) == 0) return 0;
  if (errno != EINVAL && errno != ENOSYS) return -1;
  if (!status_of(to)) return rename(from.c_str(), to.c_str());
  errno = EEXIST;
  return -1;
}

}  // namespace

void refuse_existing(std::string_view path) {
  throw Error("{}: exists already; add --force to replace it, or choose another name", path);
}

PendingFile::PendingFile(std::string path, bool replace)
    : name_(path), path_(std::move(path)), replace_(replace) {
  FileStatus link{};
  if (!replace_ && lstat(path_.c_str(), &link) == 0) refuse_existing(name_);
  const std::optional<FileStatus> old = status_of(path_);
  if (!old && (errno != ENOENT || path_.empty() || path_.ends_with('/')))
    throw_system_error(name_, "create");
  if (old) path_ = std::filesystem::canonical(path_);
  if (status_of("/proc/self/fd"))
    fd_ = UniqueFd(open(folder_of(path_).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666));
  if (!fd_) open_named();
  // What was private stays so. Not every filesystem has modes.
  if (old) static_cast<void>(fchmod(fd(), old->st_mode & 0777));
}

void PendingFile::open_named() {
  const std::string partial = partial_name(path_);
  fd_ = UniqueFd(open(partial.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666));
  if (!fd_) throw_system_error(name_, "create");
  partial_ = partial;
  remove_on_signal();
}

// A thread, since a signal handler could know the name only through a global.
void PendingFile::remove_on_signal() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    if (sigaction(number, nullptr, &action) == 0 && action.sa_handler != SIG_IGN)
      sigaddset(&signals, number);
  }
  UniqueFd arrivals(signalfd(-1, &signals, SFD_CLOEXEC));
  stop_watching_ = UniqueFd(eventfd(0, EFD_CLOEXEC));
  if (!arrivals || !stop_watching_) return;
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  watcher_ = std::thread(
      [signals, partial = partial_, stop = stop_watching_.get(), arrivals = std::move(arrivals)] {
        std::array<pollfd, 2> watched{{{arrivals.get(), POLLIN, 0}, {stop, POLLIN, 0}}};
        while (poll(watched.data(), watched.size(), -1) <= 0) continue;
        if (watched[0].revents == 0) return;
        unlink(partial.c_str());
        pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
      });
}

PendingFile::~PendingFile() {
  if (!partial_.empty()) unlink(partial_.c_str());
  if (!watcher_.joinable()) return;
  eventfd_write(stop_watching_.get(), 1);
  watcher_.join();
}

void PendingFile::commit() {
  if (fsync(fd()) != 0) throw_system_error(name_, "sync");
  int result = 0;
  if (partial_.empty()) {
    // A link cannot replace, so a replacement is linked under another name first.
    const std::string link = replace_ ? partial_name(path_) : path_;
    result = linkat(AT_FDCWD, fmt::format("/proc/self/fd/{}", fd()).c_str(), AT_FDCWD, link.c_str(),
                    AT_SYMLINK_FOLLOW);
    if (result == 0 && replace_) partial_ = link;
  }
  if (!partial_.empty())
    result = replace_ ? rename(partial_.c_str(), path_.c_str()) : rename_if_free(partial_, path_);
  if (result != 0 && errno == EEXIST && !replace_) refuse_existing(name_);
  if (result != 0) throw_system_error(name_, "create");
  partial_.clear();
  const UniqueFd folder(open(folder_of(path_).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder && fsync(folder.get()) != 0 && errno != EINVAL)
    throw_system_error(name_, "sync its folder");
}

}  // namespace omfs
