// Runs programs, and measures their time and peak memory.
#pragma once

#include <sys/types.h>

#include <functional>
#include <string>
#include <vector>

namespace omfs::benchmark {

struct Cost {
  double seconds = 0;
  double peak_mib = 0;
  double user_seconds = 0;  // outside the kernel
};

using Work = std::function<Cost()>;

// In sh. The peak is that of the largest process. Throws if it fails.
Cost run(const std::string& command);

// `command`, timed, after `cleanup`, which is not. A virtual machine may give free memory back to
// its host within seconds, and is then ten times slower to fill it. So as much as the command may
// need, `room_mib`, is filled and freed just before.
Work command_after(const std::string& cleanup, const std::string& command, int room_mib = 1536);

// The wall time of `reader`, with the user time and the memory of the FUSE server that `mount` runs
// in the foreground on the folder mnt. It is mounted afresh, so nothing comes from its page cache.
Work through_mount(const std::string& mount, const std::string& reader);

// An nbdkit on the Unix socket NAME.sock, until it is destroyed.
class Server {
 public:
  Server(const std::string& name, const std::string& arguments);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

  std::string uri(const std::string& export_name = "") const {
    return "nbd+unix:///" + export_name + "?socket=" + name_ + ".sock";
  }
  double peak_mib() const;

  // The wall time of `client`, with the server's user time and memory.
  Work serving(const Work& client) const;

 private:
  double user_seconds() const;

  std::string name_;
  pid_t pid_;
};

// 4 KiB each, with 16 in flight, at seeded places in the first `span` bytes.
Cost random_reads(const std::string& uri, uint64_t span, int count);

struct Comparison {
  Cost ours;  // the median times, and the highest peak
  Cost theirs;
  double ratio;  // the median of the rounds' ratios
};

// After one round to warm up. The two take turns to go first.
Comparison compare(const Work& ours, const Work& theirs, int rounds);

}  // namespace omfs::benchmark
