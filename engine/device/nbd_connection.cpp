#include "engine/device/nbd_connection.h"

#include <libnbd.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>

#include <array>

#include "engine/base/error.h"

namespace omfs {
namespace {

// A peer that vanishes without a word is noticed in about a minute. Unix sockets ignore this.
void keep_alive(int socket) {
  const auto set = [&](int level, int option, int value) {
    setsockopt(socket, level, option, &value, sizeof value);
  };
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, 30);
  set(IPPROTO_TCP, TCP_KEEPINTVL, 10);
  set(IPPROTO_TCP, TCP_KEEPCNT, 3);
}

// A command that libnbd would not even queue has no cookie, so its errno stands in, negated.
bool never_started(NbdConnection::Cookie cookie) { return cookie < 0; }

int last_errno() { return nbd_get_errno() != 0 ? nbd_get_errno() : EIO; }

}  // namespace

NbdConnection::NbdConnection(std::string uri)
    : uri_(std::move(uri)),
      handle_(nbd_create(), nbd_close),
      wakeup_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (!handle_ || !wakeup_) throw_system_error(uri_, "connect");
  // The user typed this URI, so it may name TLS key files.
  nbd_set_uri_allow_local_file(handle(), true);
  nbd_add_meta_context(handle(), LIBNBD_CONTEXT_BASE_ALLOCATION);
  if (nbd_connect_uri(handle(), uri_.c_str()) != 0) {
    throw Error("{}: cannot connect ({}); check the URI and that the server is running", uri_,
                nbd_get_error());
  }
  keep_alive(nbd_aio_get_fd(handle()));
}

NbdConnection::~NbdConnection() { nbd_aio_disconnect(handle(), 0); }

std::string NbdConnection::identity() const {
  const int socket = nbd_aio_get_fd(handle());
  sockaddr_storage peer{};
  socklen_t length = sizeof peer;
  if (getpeername(socket, reinterpret_cast<sockaddr*>(&peer), &length) != 0) return uri_;
  // A Unix socket's path may be relative, so the server's process tells two of them apart.
  ucred server{};
  socklen_t server_length = sizeof server;
  if (peer.ss_family == AF_UNIX)
    getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &server, &server_length);
  const std::unique_ptr<char, void (*)(void*)> name(nbd_get_export_name(handle()), std::free);
  return fmt::format("{} {} {}", std::string_view(reinterpret_cast<const char*>(&peer), length),
                     server.pid, name ? name.get() : "");
}

NbdConnection::Cookie NbdConnection::start(const std::function<Cookie(nbd_handle*)>& command) {
  const std::lock_guard lock(mutex_);
  const Cookie cookie = command(handle());
  const Cookie result = cookie < 0 ? -last_errno() : cookie;
  if (polling_) eventfd_write(wakeup_.get(), 1);
  return result;
}

int NbdConnection::finish(Cookie cookie) {
  if (never_started(cookie)) return static_cast<int>(-cookie);
  std::unique_lock lock(mutex_);
  while (true) {
    const int state = nbd_aio_command_completed(handle(), static_cast<uint64_t>(cookie));
    if (state != 0) return state > 0 ? 0 : last_errno();
    if (nbd_aio_is_dead(handle()) != 0 || nbd_aio_is_closed(handle()) != 0) return ENOTCONN;
    if (polling_) {
      progressed_.wait(lock);
    } else {
      poll_once(lock);
    }
  }
}

void NbdConnection::poll_once(std::unique_lock<std::mutex>& lock) {
  const auto wants = [&](unsigned direction) {
    return (nbd_aio_get_direction(handle()) & direction) != 0;
  };
  const auto events = static_cast<short>((wants(LIBNBD_AIO_DIRECTION_READ) ? POLLIN : 0) |
                                         (wants(LIBNBD_AIO_DIRECTION_WRITE) ? POLLOUT : 0));
  std::array<pollfd, 2> watched{
      {{nbd_aio_get_fd(handle()), events, 0}, {wakeup_.get(), POLLIN, 0}}};
  polling_ = true;
  lock.unlock();
  poll(watched.data(), watched.size(), -1);
  lock.lock();
  polling_ = false;
  eventfd_t wakeups = 0;
  if (watched[1].revents != 0) eventfd_read(wakeup_.get(), &wakeups);
  const int ready = watched[0].revents;
  if ((ready & ~POLLOUT) != 0 && wants(LIBNBD_AIO_DIRECTION_READ)) {
    nbd_aio_notify_read(handle());
  } else if (ready != 0 && wants(LIBNBD_AIO_DIRECTION_WRITE)) {
    nbd_aio_notify_write(handle());
  }
  progressed_.notify_all();
}

void NbdConnection::require_alive(int error) const {
  if (error == ESHUTDOWN || error == ENOTCONN || nbd_aio_is_dead(handle()) != 0 ||
      nbd_aio_is_closed(handle()) != 0) {
    throw Error("{}: the connection to the NBD server was lost; start the server and try again",
                uri_);
  }
}

}  // namespace omfs
