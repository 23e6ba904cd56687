#include "translator/import/library/worker_pool.h"

#include <system_error>

namespace omfs {

WorkerPool::WorkerPool(unsigned most_threads) {
  const unsigned processors = std::thread::hardware_concurrency();
  try {
    while (threads_.size() < most_threads && threads_.size() + 1 < processors)
      threads_.emplace_back(std::bind_front(&WorkerPool::work, this));
  } catch (const std::system_error&) {
    // The caller does what is left over.
  }
}

void WorkerPool::add(std::function<void()> task) {
  std::unique_lock lock(mutex_);
  tasks_.push_back(std::move(task));
  lock.unlock();
  added_.notify_one();
}

bool WorkerPool::help() {
  std::unique_lock lock(mutex_);
  if (tasks_.empty()) return false;
  run_first(lock);
  return true;
}

void WorkerPool::run_first(std::unique_lock<std::mutex>& lock) {
  const std::function<void()> task = std::move(tasks_.front());
  tasks_.pop_front();
  lock.unlock();
  task();
}

void WorkerPool::work(const std::stop_token& stop) {
  while (true) {
    std::unique_lock lock(mutex_);
    if (!added_.wait(lock, stop, [&] { return !tasks_.empty(); })) return;
    run_first(lock);
  }
}

}  // namespace omfs
