// Keeps a server busy without making its drive seek: reads run on several threads, but each thread
// starts only when the one before it has sent all of its requests.
#pragma once

#include <future>
#include <utility>

#include "engine/device/internal/stop_check.h"

namespace omfs {

// For one thread at a time.
class Relay {
 public:
  // Runs `work` on another thread, in its turn.
  template <typename Work>
  auto run(Work work) {
    std::promise<void> sent;
    std::future<void> turn = std::exchange(last_sent_, sent.get_future());
    return std::async(std::launch::async,
                      [work = std::move(work), turn = std::move(turn), sent = std::move(sent),
                       is_stopping = StopCheck::of_this_thread()]() mutable {
                        if (turn.valid()) turn.wait();
                        const StopCheck stop_check(is_stopping);
                        const Baton baton(sent);
                        // What it holds is let go when it ends, not when its result is taken.
                        return Work(std::move(work))();
                      });
  }

  // Until it is the caller's own turn.
  void wait() const {
    if (last_sent_.valid()) last_sent_.wait();
  }

  // For a device to call once this thread's requests are on their way. Otherwise the next thread
  // starts when this one ends.
  static void hand_on();

 private:
  class Baton {
   public:
    explicit Baton(std::promise<void>& sent);
    Baton(const Baton&) = delete;
    Baton& operator=(const Baton&) = delete;
    ~Baton() { hand_on(); }
  };

  std::future<void> last_sent_;
};

}  // namespace omfs
