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

}  // namespace

Cost run(const std::string& command) {
  const Clock::time_point started = Clock::now();
  int status = 0;
  rusage usage{};
  if (wait4(start(command), &status, 0, &usage) < 0 || status != 0)
    throw Error("'{}' failed", command);
  return {seconds_since(started), static_cast<double>(usage.ru_maxrss) / kKiB,
          static_cast<double>(usage.ru_utime.tv_sec) +
              static_cast<double>(usage.ru_utime.tv_usec) / 1e6};
}

Work command_after(const std::string& cleanup, const std::string& command) {
  return [=] {
    run(cleanup);
    return run(command);
  };
}

Server::Server(const std::string& name, const std::string& arguments)
    : name_(name),
      pid_(start(fmt::format("exec nbdkit -r --exit-with-parent -U {0}.sock -P {0}.pid {1}", name,
                             arguments))) {
  while (!std::filesystem::exists(name + ".pid")) {
    if (waitpid(pid_, nullptr, WNOHANG) != 0) throw Error("nbdkit {} failed", arguments);
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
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
  std::vector<double> our_times;
  std::vector<double> their_times;
  std::vector<double> ratios;
  Comparison result{};
  const auto take = [](const Work& work, std::vector<double>& times, Cost& summary) {
    const Cost cost = work();
    times.push_back(cost.seconds);
    summary = {median(times), std::max(summary.peak_mib, cost.peak_mib), cost.user_seconds};
  };
  for (int round = 0; round < rounds; ++round) {
    if (round % 2 == 0) take(ours, our_times, result.ours);
    take(theirs, their_times, result.theirs);
    if (round % 2 != 0) take(ours, our_times, result.ours);
    ratios.push_back(our_times.back() / their_times.back());
  }
  result.ratio = median(ratios);
  return result;
}

}  // namespace omfs::benchmark
