// omfs-benchmark ROUNDS [large|small|scale...]: prints the table of docs/performance.md.
// It works in the current folder; scripts/benchmark runs it in an empty one on tmpfs.
#include <fmt/core.h>

#include <cstdio>
#include <set>

#include "benchmark/data.h"
#include "benchmark/measure.h"
#include "engine/base/bytes.h"
#include "engine/base/text.h"

namespace omfs::benchmark {
namespace {

constexpr std::string_view kPlugin = OMFS_BUILD_DIR "/nbdkit-omfs-plugin.so";

std::string plugin_on(std::string_view image) {
  return fmt::format("{} {}", shell_quoted(kPlugin), image);
}

Work writing(const std::string& command) { return command_after("rm -rf out out.*", command); }

class Benchmark {
 public:
  explicit Benchmark(int rounds) : rounds_(rounds) {}

  void large_files() const {
    make_tar("large.tar", 256, 4 * kMiB, 4 * kMiB);
    run("omfs-import -q large.tar plain.img; omfs-import -q --swapped large.tar swapped.img");
    const Work copy = writing("cp large.tar out");
    time_row("import, 1 GiB in 256 files", "cp", 1.1, writing("omfs-import -q large.tar out"),
             copy);
    time_row("export", "cp", 1.1, writing("omfs-export -q plain.img out.tar"), copy);
    time_row("import, swapped", "cp", 1.5, writing("omfs-import -q --swapped large.tar out"), copy);
    time_row("export, swapped", "cp", 1.5, writing("omfs-export -q swapped.img out.tar"), copy);
    run("rm swapped.img; mkdir large; tar -xf large.tar -C large");
    time_row("export to .tar.zst", "tar into zstd -T0", 1.1,
             writing("omfs-export -q plain.img out.tar.zst"),
             writing("tar -c -C large . | zstd -q -T0 >out.tar.zst"));
    run("rm -rf out out.* large large.tar");
    serving();
    // Mounted afresh each time, so that nothing comes from the mount's page cache.
    for (const char* option : {"ro", "direct_io"}) {
      const Work through_mount = [option] {
        run(fmt::format("mkdir -p mnt; omfs-mount -q -o {} plain.img mnt", option));
        const Cost cost = run("cat mnt/*/* >/dev/null");
        run("fusermount3 -u mnt");
        return Cost{cost.seconds, 0};
      };
      time_row(fmt::format("reading through omfs-mount -o {}", option), "cat of the image", 2,
               through_mount, writing("cat plain.img >/dev/null"));
    }
    run("rm plain.img");
  }

  void small_files() const {
    make_tar("small.tar", 100'000, 100, 4000);
    time_row("import, 100,000 small files", "tar -x", 1, writing("omfs-import -q small.tar out"),
             command_after("rm -rf out; mkdir out", "tar -xf small.tar -C out"));
    run("rm -rf out; omfs-import -q small.tar small.img; mkdir small; tar -xf small.tar -C small");
    time_row("export, 100,000 small files", "tar -c", 1,
             writing("omfs-export -q small.img out.tar"), writing("tar -cf out.tar -C small ."));
    memory_row("plugin, 100,000 files, every view read", "small.img");
    run("rm -rf out.tar small small.img; omfs-import -q --size=2T small.tar sparse.img");
    memory_row("the same in a 2 TiB volume", "sparse.img");
    run("rm small.tar sparse.img");
  }

  // Tiny files in small blocks, so that a million fit in 10 GiB.
  void scale() const {
    make_tar("few.tar", 100'000, 1, 500);
    make_tar("many.tar", 1'000'000, 1, 500);
    const auto import = [](std::string_view name) {
      return command_after(fmt::format("rm -f {}.img", name),
                           fmt::format("omfs-import -q -b 2048 {0}.tar {0}.img", name));
    };
    const auto serve = [](std::string_view name) {
      return writing(fmt::format("nbdkit -U - {}.img --run true", plugin_on(name)));
    };
    scale_rows("import", import("many"), import("few"));
    scale_rows("export", writing("omfs-export -q many.img out.tar"),
               writing("omfs-export -q few.img out.tar"));
    scale_rows("plugin start", serve("many"), serve("few"));
    run("rm -f few.* many.* out.*");
  }

 private:
  static void row(std::string_view work, std::string_view against, const std::string& result,
                  const std::string& limit, bool holds, const std::string& detail) {
    fmt::print("| {} | {} | {} | {}{} | {} |\n", work, against, result, limit,
               holds ? "" : ", missed", detail);
    static_cast<void>(std::fflush(stdout));
  }

  static void ratio_row(std::string_view work, std::string_view against, double ratio, double limit,
                        const std::string& detail) {
    row(work, against, fmt::format("{:.2f}×", ratio), fmt::format("{}×", limit), ratio <= limit,
        detail);
  }

  void time_row(std::string_view work, std::string_view against, double limit, const Work& ours,
                const Work& theirs) const {
    const Comparison result = compare(ours, theirs, rounds_);
    ratio_row(
        work, against, result.ratio, limit,
        fmt::format(
            "{:.2f} s and {:.2f} s{}", result.ours.seconds, result.theirs.seconds,
            result.ours.peak_mib == 0 ? "" : fmt::format("; {:.0f} MiB", result.ours.peak_mib)));
  }

  static void memory_row(std::string_view work, std::string_view image) {
    const Server server("ours", plugin_on(image));
    for (const char* view : {"tar", "fat32", "exfat"})
      run(fmt::format("nbdcopy '{}' null:", server.uri(view)));
    row(work, "", fmt::format("{:.0f} MiB", server.peak_mib()), "64 MiB", server.peak_mib() <= 64,
        "");
  }

  void scale_rows(std::string_view work, const Work& many, const Work& few) const {
    const Comparison result = compare(many, few, std::min(rounds_, 3));
    ratio_row(fmt::format("{}, 1,000,000 files: time", work), "100,000", result.ratio, 11,
              fmt::format("{:.2f} s and {:.2f} s; outside the kernel, {:.2f} s and {:.2f} s",
                          result.ours.seconds, result.theirs.seconds, result.ours.user_seconds,
                          result.theirs.user_seconds));
    ratio_row(
        fmt::format("{}, 1,000,000 files: memory", work), "100,000",
        result.ours.peak_mib / result.theirs.peak_mib, 11,
        fmt::format("{:.0f} MiB and {:.0f} MiB", result.ours.peak_mib, result.theirs.peak_mib));
  }

  void serving() const {
    const Server ours("ours", plugin_on("plain.img"));
    const Server theirs("theirs", "file plain.img");
    const auto copy = [](const Server& server, const std::string& view) {
      return [&server, view] {
        return Cost{run(fmt::format("nbdcopy '{}' null:", server.uri(view))).seconds,
                    server.peak_mib()};
      };
    };
    for (const char* view : {"tar", "fat32", "exfat"})
      time_row(fmt::format("nbdcopy of the {} view", view), "file plugin", 1.1, copy(ours, view),
               copy(theirs, ""));
    time_row(
        "random 4 KiB reads", "file plugin", 1.1,
        [&] { return random_reads(ours.uri(), kGiB, 50'000); },
        [&] { return random_reads(theirs.uri(), kGiB, 50'000); });
  }

  int rounds_;
};

}  // namespace
}  // namespace omfs::benchmark

int main(int argc, char** argv) try {
  const std::optional<uint64_t> rounds = argc > 1 ? omfs::parse_unsigned(argv[1]) : std::nullopt;
  if (!rounds || *rounds == 0) throw std::invalid_argument("give the number of rounds");
  const std::set<std::string_view> parts(argv + 2, argv + argc);
  const omfs::benchmark::Benchmark benchmark(static_cast<int>(*rounds));
  fmt::print(
      "| work | against | result | aim | ours and theirs; our peak memory "
      "|\n|---|---|---|---|---|\n");
  if (parts.empty() || parts.contains("large")) benchmark.large_files();
  if (parts.empty() || parts.contains("small")) benchmark.small_files();
  if (parts.empty() || parts.contains("scale")) benchmark.scale();
  return 0;
} catch (const std::exception& error) {
  static_cast<void>(std::fprintf(stderr, "omfs-benchmark: %s\n", error.what()));
  return 1;
}
