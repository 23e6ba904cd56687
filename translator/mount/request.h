// Once a request has been read, the kernel lets its caller neither go on nor die until it is
// answered. So one that is stuck on a stalled image is answered from another thread.
#pragma once

#include <fuse_lowlevel.h>

#include <chrono>
#include <map>
#include <mutex>

namespace omfs {

class Request;

// For any thread.
class Unanswered {
 public:
  // Gives EINTR to each caller that has waited this long, and has a signal that tells it to stop.
  // The work goes on, and its reply is dropped.
  void release_stopped_callers(std::chrono::seconds patience);

 private:
  friend class Request;

  struct Waiting {
    fuse_req_t handle;
    std::chrono::steady_clock::time_point since;
  };

  std::mutex mutex_;
  std::map<const Request*, Waiting> waiting_;
};

class Request {
 public:
  Request(fuse_req_t handle, Unanswered& unanswered);
  Request(const Request&) = delete;
  Request& operator=(const Request&) = delete;
  ~Request() { claim(); }

  bool is_answered() const;

  // `send` is one of the fuse_reply functions. Returns whether the kernel has taken this reply.
  template <typename Send, typename... Arguments>
  bool reply(const Send& send, Arguments... arguments) {
    return claim() && send(handle_, arguments...) == 0;
  }

 private:
  bool claim();

  fuse_req_t handle_;
  Unanswered& unanswered_;
};

}  // namespace omfs
