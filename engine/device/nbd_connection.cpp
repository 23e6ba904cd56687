#include "engine/device/nbd_connection.h"

#include <libnbd.h>
#include <poll.h>
#include <sys/eventfd.h>

#include <array>

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "engine/device/internal/peer.h"
#include "engine/device/internal/stop_check.h"

namespace omfs {
namespace {

constexpr std::chrono::milliseconds kTick(250);
constexpr std::chrono::seconds kGraceAtStop(5);

std::chrono::seconds chosen_timeout() {
  constexpr uint64_t kMost = 86400;
  const char* text = std::getenv("OMFS_NBD_TIMEOUT");
  if (text == nullptr || *text == '\0') return std::chrono::minutes(1);
  const uint64_t seconds = parse_unsigned(text, 10).value_or(0);
  if (seconds == 0 || seconds > kMost)
    throw UsageError("OMFS_NBD_TIMEOUT is '{}'; give seconds, from 1 to {}", text, kMost);
  return std::chrono::seconds(seconds);
}

std::optional<std::string> take_string(char* allocated) {
  const std::unique_ptr<char, void (*)(void*)> owner(allocated, std::free);
  return owner ? std::optional<std::string>(owner.get()) : std::nullopt;
}

// Whether the server has a list of its exports, and `name` is not on it.
bool is_unlisted(nbd_handle* handle, std::string name) {
  struct Search {
    std::string name;
    bool found = false;
  } search{std::move(name)};
  const auto compare = [](void* state, const char* listed, const char* /*description*/) {
    auto& wanted = *static_cast<Search*>(state);
    wanted.found = wanted.found || wanted.name == listed;
    return 0;
  };
  return nbd_opt_list(handle, {compare, &search, nullptr}) >= 0 && !search.found;
}

// A command that libnbd would not even queue has no cookie, so its errno stands in, negated.
bool never_started(NbdConnection::Cookie cookie) { return cookie < 0; }

int last_errno() { return nbd_get_errno() != 0 ? nbd_get_errno() : EIO; }

}  // namespace

NbdConnection::NbdConnection(std::string uri)
    : uri_(std::move(uri)),
      handle_(nbd_create(), nbd_close),
      wakeup_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)),
      timeout_(chosen_timeout()) {
  if (!handle_ || !wakeup_) throw_system_error(uri_, "connect");
  // The user typed this URI, so it may name TLS key files.
  nbd_set_uri_allow_local_file(handle(), true);
  nbd_add_meta_context(handle(), LIBNBD_CONTEXT_BASE_ALLOCATION);
  nbd_set_full_info(handle(), true);
  // No buffer is used unless its read succeeded.
  nbd_set_pread_initialize(handle(), false);
  nbd_set_opt_mode(handle(), true);
  await_greeting();
  const int socket = nbd_aio_get_fd(handle());
  keep_alive(socket, timeout_);
  limit_delivery(socket, timeout_);
  choose_export();
  limit_delivery(socket, {});
}

NbdConnection::~NbdConnection() {
  if (!is_lost()) nbd_aio_disconnect(handle(), 0);
}

void NbdConnection::fail_to_connect() const {
  const char* cause = nbd_get_error();
  throw Error("{}: cannot connect ({}); check the URI and that the server is running", uri_,
              cause != nullptr ? cause : "the server hung up");
}

// A server greets before it touches its disk, so this wait alone can be limited.
void NbdConnection::await_greeting() {
  const Clock::time_point deadline = Clock::now() + timeout_;
  if (nbd_aio_connect_uri(handle(), uri_.c_str()) != 0) fail_to_connect();
  while (nbd_aio_is_connecting(handle()) != 0) {
    if (Clock::now() > deadline) {
      throw Error(
          "{}: no NBD server has answered in {} s; check that it is running, and that it is not "
          "kept by another client",
          uri_, timeout_.count());
    }
    if (nbd_poll(handle(), kTick.count()) < 0 && nbd_get_errno() != EINTR) fail_to_connect();
  }
  if (is_lost()) fail_to_connect();
}

void NbdConnection::choose_export() {
  // The oldest servers have one export, and no names.
  if (nbd_aio_is_negotiating(handle()) == 0) return;
  const std::string name = take_string(nbd_get_export_name(handle())).value_or("");
  const bool unlisted = !name.empty() && is_unlisted(handle(), name);
  if (nbd_opt_go(handle()) != 0) fail_to_connect();
  if (!unlisted) listed_name_ = take_string(nbd_get_canonical_export_name(handle())).value_or(name);
}

std::string NbdConnection::identity() const {
  const std::optional<Peer> peer = peer_of(nbd_aio_get_fd(handle()));
  if (!peer) return uri_;
  return fmt::format("{} {} {}", peer->address, peer->process,
                     take_string(nbd_get_export_name(handle())).value_or(""));
}

bool NbdConnection::is_lost() const {
  return !given_up_.empty() || nbd_aio_is_dead(handle()) != 0 || nbd_aio_is_closed(handle()) != 0;
}

NbdConnection::Cookie NbdConnection::start(const std::function<Cookie(nbd_handle*)>& command) {
  const std::lock_guard lock(mutex_);
  if (is_lost()) return -ENOTCONN;
  const Cookie cookie = command(handle());
  const Cookie result = cookie < 0 ? -last_errno() : cookie;
  if (polling_) eventfd_write(wakeup_.get(), 1);
  return result;
}

bool NbdConnection::has_result(Waiter& waiter) {
  if (waiter.result) return true;
  const int state = nbd_aio_command_completed(handle(), static_cast<uint64_t>(waiter.cookie));
  if (state != 0) {
    waiter.result = state > 0 ? 0 : last_errno();
  } else if (is_lost()) {
    waiter.result = ENOTCONN;
  }
  return waiter.result.has_value();
}

int NbdConnection::finish(Cookie cookie) {
  if (never_started(cookie)) return static_cast<int>(-cookie);
  const Clock::time_point began = Clock::now();
  std::unique_lock lock(mutex_);
  Waiter waiter{cookie};
  waiters_.push_back(&waiter);
  const auto leave = [this](Waiter* leaving) {
    std::erase(waiters_, leaving);
    if (!polling_ && !waiters_.empty()) waiters_.back()->woken.notify_one();
  };
  const std::unique_ptr<Waiter, decltype(leave)> listed(&waiter, leave);
  while (!has_result(waiter)) {
    if (polling_) {
      waiter.woken.wait_for(lock, kTick);
    } else {
      poll_once(lock);
    }
    if (Clock::now() - std::max(began, last_heard_) >= kTick) consider_giving_up();
  }
  return waiter.result.value_or(EIO);
}

void NbdConnection::consider_giving_up() {
  if (is_lost()) return;
  if (!stopping_since_ && StopCheck::is_stopping()) stopping_since_ = Clock::now();
  if (stopping_since_ &&
      Clock::now() - std::max(*stopping_since_, last_heard_) >= std::min(kGraceAtStop, timeout_)) {
    given_up_ = "told to stop while the NBD server was not answering; check the server";
  } else if (has_vanished(nbd_aio_get_fd(handle()), timeout_)) {
    given_up_ = fmt::format(
        "the connection to the NBD server was lost: its machine has not answered for {} s; check "
        "the network and try again",
        timeout_.count());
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
  poll(watched.data(), watched.size(), kTick.count());
  lock.lock();
  polling_ = false;
  eventfd_t wakeups = 0;
  if (watched[1].revents != 0) eventfd_read(wakeup_.get(), &wakeups);
  const int ready = given_up_.empty() ? watched[0].revents : 0;
  if (ready != 0) last_heard_ = Clock::now();
  if ((ready & ~POLLOUT) != 0 && wants(LIBNBD_AIO_DIRECTION_READ)) {
    nbd_aio_notify_read(handle());
  } else if (ready != 0 && wants(LIBNBD_AIO_DIRECTION_WRITE)) {
    nbd_aio_notify_write(handle());
  }
  if (nbd_aio_peek_command_completed(handle()) == 0 && !is_lost()) return;
  for (Waiter* waiter : waiters_) {
    if (!waiter->result && has_result(*waiter)) waiter->woken.notify_one();
  }
}

void NbdConnection::require_alive(int error) const {
  const std::lock_guard lock(mutex_);
  if (!given_up_.empty()) throw Error("{}: {}", uri_, given_up_);
  if (error == ESHUTDOWN || error == ENOTCONN || is_lost()) {
    throw Error("{}: the connection to the NBD server was lost; start the server and try again",
                uri_);
  }
}

}  // namespace omfs
