#include "benchmark/measure.h"

#include <libnbd.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <random>
#include <thread>

#include "engine/base/bytes.h"
#include "engine/base/error.h"

namespace omfs::benchmark {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

pid_t start(const std::string& command) {
  const pid_t pid = fork();
  if (pid < 0) throw_system_error(command, "start");
  if (pid == 0) {
    execl("/bin/sh", "sh", "-ec", command.c_str(), nullptr);
    _exit(127);
  }
  return pid;
}

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

Cost wait_for(pid_t pid, const std::string& command, Clock::time_point started) {
  int status = 0;
  rusage usage{};
  if (wait4(pid, &status, 0, &usage) < 0 || status != 0) throw Error("'{}' failed", command);
  return {seconds_since(started), static_cast<double>(usage.ru_maxrss) / kKiB,
          static_cast<double>(usage.ru_utime.tv_sec) +
              static_cast<double>(usage.ru_utime.tv_usec) / 1e6};
}

void wait_until(const std::function<bool()>& is_ready, pid_t server, const std::string& command) {
  while (!is_ready()) {
    if (waitpid(server, nullptr, WNOHANG) != 0) throw Error("'{}' failed", command);
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

Cost summary_of(const std::vector<Cost>& costs) {
  std::vector<double> seconds;
  std::vector<double> user_seconds;
  double peak_mib = 0;
  for (const Cost& cost : costs) {
    seconds.push_back(cost.seconds);
    user_seconds.push_back(cost.user_seconds);
    peak_mib = std::max(peak_mib, cost.peak_mib);
  }
  return {median(seconds), peak_mib, median(user_seconds)};
}

}  // namespace

Cost run(const std::string& command) {
  const Clock::time_point started = Clock::now();
  return wait_for(start(command), command, started);
}

Work through_mount(const std::string& mount, const std::string& reader) {
  return [=] {
    std::filesystem::create_directory("mnt");
    const pid_t server = start("exec " + mount);
    wait_until([] { return !std::filesystem::is_empty("mnt"); }, server, mount);
    const double seconds =
        run(fmt::format("{} || {{ fusermount3 -u mnt; exit 1; }}", reader)).seconds;
    run("fusermount3 -u mnt");
    Cost cost = wait_for(server, mount, Clock::now());
    cost.seconds = seconds;
    return cost;
  };
}

Work command_after(const std::string& cleanup, const std::string& command, int room_mib) {
  return [=] {
    run(fmt::format("{}; dd if=/dev/zero of=room bs=1M count={} status=none; rm room", cleanup,
                    room_mib));
    return run(command);
  };
}

Server::Server(const std::string& name, const std::string& arguments)
    : name_(name),
      pid_(start(fmt::format("exec nbdkit -r --exit-with-parent -U {0}.sock -P {0}.pid {1}", name,
                             arguments))) {
  wait_until([&] { return std::filesystem::exists(name + ".pid"); }, pid_, "nbdkit " + arguments);
}

Server::~Server() {
  kill(pid_, SIGTERM);
  waitpid(pid_, nullptr, 0);
  for (const char* ending : {".pid", ".sock"}) unlink((name_ + ending).c_str());
}

double Server::peak_mib() const {
  std::ifstream status(fmt::format("/proc/{}/status", pid_));
  std::string word;
  while (status >> word && word != "VmHWM:") continue;
  double kib = 0;
  status >> kib;
  return kib / kKiB;
}

double Server::user_seconds() const {
  constexpr int kFieldsBefore = 13;
  std::ifstream status(fmt::format("/proc/{}/stat", pid_));
  std::string field;
  for (int skipped = 0; skipped < kFieldsBefore; ++skipped) status >> field;
  double ticks = 0;
  status >> ticks;
  return ticks / static_cast<double>(sysconf(_SC_CLK_TCK));
}

Work Server::serving(const Work& client) const {
  return [this, client] {
    const double before = user_seconds();
    const double seconds = client().seconds;
    return Cost{seconds, peak_mib(), user_seconds() - before};
  };
}

Cost random_reads(const std::string& uri, uint64_t span, int count) {
  constexpr size_t kRead = 4 * kKiB;
  constexpr int kInFlight = 16;
  const std::unique_ptr<nbd_handle, void (*)(nbd_handle*)> nbd(nbd_create(), nbd_close);
  if (nbd_connect_uri(nbd.get(), uri.c_str()) != 0) throw Error("{}", nbd_get_error());
  std::mt19937_64 random(1);
  Buffer ignored(kRead);
  int succeeded = 0;
  const nbd_completion_callback tally{
      [](void* total, int* error) {  // NOLINT(readability-non-const-parameter)
        *static_cast<int*>(total) += *error == 0 ? 1 : 0;
        return 1;
      },
      &succeeded, nullptr};
  const Clock::time_point started = Clock::now();
  for (int issued = 0; issued < count || nbd_aio_in_flight(nbd.get()) > 0;) {
    for (; issued < count && nbd_aio_in_flight(nbd.get()) < kInFlight; ++issued) {
      nbd_aio_pread(nbd.get(), ignored.data(), kRead, random() % (span / kRead) * kRead, tally, 0);
    }
    if (nbd_poll(nbd.get(), -1) < 0) break;
  }
  if (succeeded != count) throw Error("{}: reads failed", uri);
  return {seconds_since(started), 0};
}

Comparison compare(const Work& ours, const Work& theirs, int rounds) {
  ours();
  theirs();
  std::vector<Cost> our_costs;
  std::vector<Cost> their_costs;
  std::vector<double> ratios;
  for (int round = 0; round < rounds; ++round) {
    if (round % 2 == 0) our_costs.push_back(ours());
    their_costs.push_back(theirs());
    if (round % 2 != 0) our_costs.push_back(ours());
    ratios.push_back(our_costs.back().seconds / their_costs.back().seconds);
  }
  return {summary_of(our_costs), summary_of(their_costs), median(ratios)};
}

}  // namespace omfs::benchmark
