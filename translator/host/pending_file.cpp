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
#include "translator/host/storage.h"

namespace omfs {
namespace {

std::string folder_of(const std::string& path) {
  const std::string folder = std::filesystem::path(path).parent_path();
  return folder.empty() ? "." : folder;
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
  std::string partial;
  fd_ = create_partial(AT_FDCWD, folder_of(path_) + "/", 0666, partial);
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
  pthread_sigmask(SIG_BLOCK, &signals, &former_mask_);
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
  pthread_sigmask(SIG_SETMASK, &former_mask_, nullptr);
}

int PendingFile::link_as(const std::string& path) const {
  return linkat(AT_FDCWD, fmt::format("/proc/self/fd/{}", fd()).c_str(), AT_FDCWD, path.c_str(),
                AT_SYMLINK_FOLLOW);
}

void PendingFile::commit() {
  sync_checked(fd(), name_);
  if (partial_.empty() && replace_) {
    // A link cannot replace, so a replacement is linked under a free name first.
    std::string partial;
    if (!create_partial(AT_FDCWD, folder_of(path_) + "/", 0600, partial) ||
        unlink(partial.c_str()) != 0 || link_as(partial) != 0)
      throw_system_error(name_, "create");
    partial_ = partial;
  }
  const int result = partial_.empty() ? link_as(path_)
                     : replace_       ? rename(partial_.c_str(), path_.c_str())
                                      : rename_if_free(AT_FDCWD, partial_, path_);
  if (result != 0 && errno == EEXIST && !replace_) refuse_existing(name_);
  if (result != 0) throw_system_error(name_, "create");
  partial_.clear();
  const UniqueFd folder(open(folder_of(path_).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder && fsync(folder.get()) != 0 && errno != EINVAL)
    throw_system_error(name_, "sync its folder");
}

}  // namespace omfs
