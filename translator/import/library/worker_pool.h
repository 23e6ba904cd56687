#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace omfs {

// Starts tasks in order, on the processors that its one caller leaves idle. Tasks must not throw.
class WorkerPool {
 public:
  // It starts fewer threads, or none, if it cannot have more.
  explicit WorkerPool(unsigned most_threads);

  void add(std::function<void()> task);

  // Runs a task on the caller's thread. False if every task has been started.
  bool help();

 private:
  void run_first(std::unique_lock<std::mutex>& lock);
  void work(const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable_any added_;
  std::deque<std::function<void()>> tasks_;
  std::vector<std::jthread> threads_;  // last, so that they end first
};

}  // namespace omfs
