// One libnbd connection that many threads can have commands in flight on.
#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <string>

#include "engine/base/file.h"

struct nbd_handle;

namespace omfs {

// It starts no thread, so it may be opened before a fork and used by the child.
class NbdConnection {
 public:
  using Cookie = int64_t;

  explicit NbdConnection(std::string uri);
  ~NbdConnection();

  // For the queries that need no exchange with the server.
  nbd_handle* handle() const { return handle_.get(); }

  // The same for every spelling of the URI that reaches this server and export.
  std::string identity() const;

  // `command` calls one of libnbd's aio functions. Its buffer must live until finish() returns.
  Cookie start(const std::function<Cookie(nbd_handle*)>& command);

  // Waits for the command, and returns 0 or its errno.
  int finish(Cookie cookie);

  // Throws if the failure that a command returned means that the server has gone.
  void require_alive(int error) const;

 private:
  void poll_once(std::unique_lock<std::mutex>& lock);

  std::string uri_;
  std::unique_ptr<nbd_handle, void (*)(nbd_handle*)> handle_;
  UniqueFd wakeup_;
  std::mutex mutex_;
  std::condition_variable progressed_;
  bool polling_ = false;  // one waiting thread drives the socket for all
};

}  // namespace omfs
