// A drive that is slow to answer, and a modelled one that is slow to seek.
#include <fmt/core.h>

#include <fstream>

#include "benchmark/parts.h"
#include "benchmark/player.h"
#include "engine/base/bytes.h"
#include "engine/base/text.h"

namespace omfs::benchmark {
namespace {

struct Requests {
  uint64_t bytes = 0;
  uint64_t seeks = 0;
  uint64_t backward = 0;
  double peak_mib = 0;
};

// `command` finds the image at $uri. With one thread, nbdkit logs requests in the order they came.
Requests requests_of(std::string_view image, std::string_view command) {
  Requests requests;
  {
    const Server server(
        "logged", fmt::format("-t 1 --filter=log --filter=noextents file {} logfile=log", image));
    requests.peak_mib = run(fmt::format("uri='{}'; {}", server.uri(), command)).peak_mib;
  }
  std::ifstream log("log");
  uint64_t head = 0;
  for (std::string line; std::getline(log, line);) {
    if (line.find(" Read id=") == std::string::npos) continue;
    const uint64_t offset = std::stoull(line.substr(line.find("offset=") + 7), nullptr, 16);
    const uint64_t count = std::stoull(line.substr(line.find("count=") + 6), nullptr, 16);
    requests.bytes += count;
    requests.seeks += offset != head ? 1 : 0;
    requests.backward += offset < head ? 1 : 0;
    head = offset + count;
  }
  run("rm -rf log out");
  return requests;
}

void delayed_rows(const Table& table) {
  const Server drive("drive", "--filter=delay file tunes.img rdelay=5ms");
  const auto timed = [&](std::string_view command) {
    return command_after("rm -rf out out.*", fmt::format("drive='{}'; {}", drive.uri(), command),
                         512);
  };
  const auto row = [&](std::string_view work, double aim, std::string_view command) {
    table.time_row(fmt::format("5 ms a read: {}", work), "nbdcopy", aim, timed(command),
                   timed("nbdcopy $drive out"));
  };
  row("export --library to a folder", 1.5, "omfs-export -q --library $drive out/");
  row("export to a tar", 1.5, "omfs-export -q $drive out.tar");
  row("omfs-ls -R --library", 1, "omfs-ls -q -R --library $drive >out");
  const std::string plugin = shell_quoted(OMFS_BUILD_DIR "/nbdkit-omfs-plugin.so");
  for (const char* view : {"tar", "fat32", "exfat"}) {
    row(fmt::format("the plugin's start, and nbdcopy of its {} view", view), 1.5,
        fmt::format("nbdkit -U - {} $drive view={} --run 'nbdcopy $uri out' 2>out.log", plugin,
                    view));
  }
  row("for scale, nbdcopy through nbdkit's own nbd plugin", 1.5,
      "nbdkit -r -U - nbd uri=$drive shared=true --run 'nbdcopy $uri out'");
  run("rm -rf out out.*");
}

void seek_rows() {
  for (const std::string_view option : {"", " --library", " --salvage"}) {
    const Requests requests =
        requests_of("tunes.img", fmt::format("omfs-export -q{} $uri out/", option));
    Table::row(fmt::format("backward seeks: export{} to a folder", option), "",
               std::to_string(requests.backward), "50", requests.backward <= 50,
               fmt::format("| | {:.0f}", requests.peak_mib));
  }
}

}  // namespace

void read_a_slow_drive(const Table& table) {
  make_player("tunes.img", {2000, 200'000, 8 * kKiB, false});
  delayed_rows(table);
  seek_rows();
}

void read_a_modelled_drive(const Table& /*table*/) {
  constexpr double kSecondsASeek = 0.015;
  constexpr double kBytesASecond = 20e6;
  const uint64_t used = make_player("full.img", {5000, 4'000'000, 64 * kKiB, true});
  const double sequential = static_cast<double>(used) / kBytesASecond;
  const auto row = [&](std::string_view output, std::string_view command) {
    const Requests requests = requests_of("full.img", command);
    const double seconds = static_cast<double>(requests.seeks) * kSecondsASeek +
                           static_cast<double>(requests.bytes) / kBytesASecond;
    const double ratio = seconds / sequential;
    Table::row(fmt::format("modelled full player: export --library to {}", output),
               "one read of the used blocks", fmt::format("{:.2f}×", ratio), "1.2×", ratio <= 1.2,
               fmt::format("{:.0f}, {:.0f} | | {:.0f}", seconds, sequential, requests.peak_mib));
  };
  // The tunes are removed as they arrive, so that they need no 20 GB.
  row("a folder",
      "mkdir out; while [ -d out ]; do find out -name '*.mp3' -delete || :; sleep .2; done "
      "2>/dev/null & omfs-export -q --library $uri out/");
  row("a tar", "omfs-export -q --library $uri - >/dev/null");
}

}  // namespace omfs::benchmark
