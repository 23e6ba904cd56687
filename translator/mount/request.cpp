#include "translator/mount/request.h"

#include <fmt/core.h>

#include <csignal>
#include <fstream>

namespace omfs {
namespace {

// FUSE reports an interruption for any signal, such as a timer's, and programs do not expect those
// to end a read of a file. It reports none for a read ahead. So the caller itself is looked at.
bool is_told_to_stop(fuse_req_t handle) {
  std::ifstream status(fmt::format("/proc/{}/status", fuse_req_ctx(handle)->pid));
  if (!status) return fuse_req_interrupted(handle) != 0;
  uint64_t pending = 0;
  for (std::string field; status >> field;) {
    uint64_t signals = 0;
    if (field == "SigPnd:" || field == "ShdPnd:" || field == "SigBlk:")
      status >> std::hex >> signals;
    pending = field == "SigBlk:" ? pending & ~signals : pending | signals;
  }
  const auto has = [&](int number) { return ((pending >> (number - 1)) & 1) != 0; };
  return has(SIGKILL) || has(SIGTERM) || has(SIGINT) || has(SIGHUP) || has(SIGQUIT);
}

}  // namespace

void Unanswered::release_stopped_callers(std::chrono::seconds patience) {
  const std::lock_guard lock(mutex_);
  const auto now = std::chrono::steady_clock::now();
  for (auto item = waiting_.begin(); item != waiting_.end();) {
    const auto [handle, since] = item->second;
    if (now - since < patience || !is_told_to_stop(handle)) {
      ++item;
      continue;
    }
    fuse_reply_err(handle, EINTR);
    item = waiting_.erase(item);
  }
}

Request::Request(fuse_req_t handle, Unanswered& unanswered)
    : handle_(handle), unanswered_(unanswered) {
  const std::lock_guard lock(unanswered_.mutex_);
  unanswered_.waiting_[this] = {handle, std::chrono::steady_clock::now()};
}

bool Request::is_answered() const {
  const std::lock_guard lock(unanswered_.mutex_);
  return !unanswered_.waiting_.contains(this);
}

bool Request::claim() {
  const std::lock_guard lock(unanswered_.mutex_);
  return unanswered_.waiting_.erase(this) != 0;
}

}  // namespace omfs
