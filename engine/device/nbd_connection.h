// One libnbd connection that many threads can have commands in flight on.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "engine/base/file.h"

struct nbd_handle;

namespace omfs {

// It starts no thread, so it may be opened before a fork and used by the child.
//
// A server that is alive is waited for, since a failing drive can take minutes over one sector. The
// wait ends if its machine is silent for $OMFS_NBD_TIMEOUT seconds (60), or if the program is to
// stop and the server stays silent for five more.
class NbdConnection {
 public:
  using Cookie = int64_t;

  explicit NbdConnection(std::string uri);
  ~NbdConnection();

  // For the queries that need no exchange with the server.
  nbd_handle* handle() const { return handle_.get(); }

  // The address that the URI led to, and the export's name in it.
  std::string identity() const;

  // The server's own name for the export. Nothing if it took a name that it does not list, which
  // may then stand for any export.
  const std::optional<std::string>& listed_name() const { return listed_name_; }

  // `command` calls one of libnbd's aio functions. Its buffer must live until finish() returns.
  Cookie start(const std::function<Cookie(nbd_handle*)>& command);

  // Waits for the command, and returns 0 or its errno.
  int finish(Cookie cookie);

  // Throws if the failure that a command returned means that the server has gone.
  void require_alive(int error) const;

 private:
  using Clock = std::chrono::steady_clock;

  // Each is woken by itself, since waking all for every reply costs more than the reply.
  struct Waiter {
    Cookie cookie;
    std::optional<int> result = {};
    std::condition_variable woken = {};
  };

  bool has_result(Waiter& waiter);
  void await_greeting();
  void choose_export();
  [[noreturn]] void fail_to_connect() const;
  bool is_lost() const;
  void poll_once(std::unique_lock<std::mutex>& lock);
  void consider_giving_up();

  std::string uri_;
  std::unique_ptr<nbd_handle, void (*)(nbd_handle*)> handle_;
  UniqueFd wakeup_;
  std::chrono::seconds timeout_;
  std::optional<std::string> listed_name_;
  mutable std::mutex mutex_;
  std::vector<Waiter*> waiters_;
  bool polling_ = false;  // one waiting thread drives the socket for all
  Clock::time_point last_heard_;
  std::optional<Clock::time_point> stopping_since_;
  std::string given_up_;  // why. libnbd is then never run again, so it touches no buffer
};

}  // namespace omfs
