#include "benchmark/parts.h"

#include <fmt/core.h>

#include "benchmark/data.h"
#include "benchmark/tunes.h"
#include "engine/base/bytes.h"
#include "engine/base/text.h"

namespace omfs::benchmark {
namespace {

constexpr std::array kViewNames{"tar", "fat32", "exfat"};

std::string plugin_on(std::string_view image) {
  return fmt::format("{} {}", shell_quoted(OMFS_BUILD_DIR "/nbdkit-omfs-plugin.so"), image);
}

Work writing(const std::string& command) { return command_after("rm -rf out out.*", command); }

// Up to 5 GiB.
Work writing_much(const std::string& command, const std::string& output = "out") {
  return command_after("rm -f " + output, command, 5 * 1024);
}

void make_large_tar() { make_tar("large.tar", 256, 4 * kMiB, 4 * kMiB); }

void make_small_tar(uint64_t files) { make_tar("small.tar", files, 100, 4000); }

void plugin_memory_row(std::string_view work, std::string_view image) {
  const Server server("ours", plugin_on(image));
  for (const char* view : kViewNames) run(fmt::format("nbdcopy '{}' null:", server.uri(view)));
  Table::row(work, "", fmt::format("{:.0f} MiB", server.peak_mib()), "64 MiB",
             server.peak_mib() <= 64);
}

// For work that takes seconds.
void long_row(const Table& table, std::string_view work, std::string_view against, double aim,
              const Work& ours, const Work& theirs) {
  Table::ratio_row(work, against, aim, compare(ours, theirs, std::min(table.rounds(), 3)));
}

// A million files are run once.
void scale_rows(std::string_view work, const Work& many, const Work& few) {
  few();
  Comparison result{.ours = many(), .theirs = few(), .ratio = 0};
  result.ratio = result.ours.seconds / result.theirs.seconds;
  const double memory = result.ours.peak_mib / result.theirs.peak_mib;
  Table::ratio_row(fmt::format("{}, 1,000,000 files: time", work), "100,000", 11, result);
  Table::row(fmt::format("{}, 1,000,000 files: memory", work), "100,000",
             fmt::format("{:.2f}×", memory), "11×", memory <= 11);
}

}  // namespace

void import_large_files(const Table& table) {
  make_large_tar();
  const Work copy = writing("cp large.tar out");
  table.time_row("import, 1 GiB in 256 files", "cp", 1.1, writing("omfs-import -q large.tar out"),
                 copy);
  table.time_row("import, swapped", "cp", 1.5, writing("omfs-import -q --swapped large.tar out"),
                 copy);
}

void export_large_files(const Table& table) {
  make_large_tar();
  run("omfs-import -q large.tar plain.img; omfs-import -q --swapped large.tar swapped.img");
  const Work copy = writing("cp large.tar out");
  table.time_row("export, 1 GiB in 256 files", "cp", 1.1,
                 writing("omfs-export -q plain.img out.tar"), copy);
  table.time_row("export, swapped", "cp", 1.5, writing("omfs-export -q swapped.img out.tar"), copy);
  run("rm swapped.img; mkdir large; tar -xf large.tar -C large");
  long_row(table, "export to .tar.zst", "tar into zstd -T0", 1.1,
           writing("omfs-export -q plain.img out.tar.zst"),
           writing("tar -c -C large . | zstd -q -T0 >out.tar.zst"));
}

void search_an_image(const Table& table) {
  make_large_tar();
  const auto row = [&](std::string_view work, std::string_view making) {
    run(fmt::format("rm -f disk.img; {}", making));
    table.time_row(work, "cat", 1.5, writing("omfs-ls -q -R --salvage disk.img >out"),
                   writing("cat disk.img >/dev/null"));
  };
  row("salvage's search of 1 GiB", "omfs-import -q large.tar disk.img");
  row("the same, swapped", "omfs-import -q --swapped large.tar disk.img");
}

void clone_a_volume(const Table& table) {
  make_large_tar();
  run("omfs-import -q --size=20G large.tar old.img");
  table.time_row("clone, 1 GiB used of 20, to 40 GiB", "cp of the used bytes", 1.2,
                 writing("omfs-clone -q --size=40G old.img out"), writing("cp large.tar out"));
}

void import_a_library(const Table& table) {
  for (const uint64_t kilobytes : {1000U, 200U}) {
    make_tunes("music", 5000, kilobytes * 1000);
    run("tar -c --sort=name --remove-files -f music.tar music");
    long_row(table, fmt::format("import --library, 5,000 tunes of {} KB", kilobytes),
             "the plain import", 1.5, writing_much("omfs-import -q --library music.tar out"),
             writing_much("omfs-import -q music.tar out"));
    run("rm out music.tar");
  }
}

void serve_views(const Table& table) {
  make_large_tar();
  run("omfs-import -q large.tar plain.img");
  const Server ours("ours", plugin_on("plain.img"));
  const Server theirs("theirs", "file plain.img");
  const auto copy = [](const Server& server, const std::string& view) {
    return server.serving(
        [uri = server.uri(view)] { return run(fmt::format("nbdcopy '{}' null:", uri)); });
  };
  for (const char* view : kViewNames) {
    table.time_row(fmt::format("nbdcopy of the {} view", view), "file plugin", 1.1,
                   copy(ours, view), copy(theirs, ""));
  }
  const auto probe = [](const Server& server) {
    return server.serving([&server] { return random_reads(server.uri(), kGiB, 20'000); });
  };
  table.time_row("random 4 KiB reads", "file plugin", 1.1, probe(ours), probe(theirs));
}

void read_through_the_mount(const Table& table) {
  const auto row = [&](std::string_view work, std::string_view name, const std::string& reader) {
    run(fmt::format("omfs-import -q {0}.tar {0}.img; mkdir {0}; tar -xf {0}.tar -C {0}", name));
    table.time_row(
        work, "bindfs", 1, through_mount(fmt::format("omfs-mount -q -f {}.img mnt", name), reader),
        through_mount(fmt::format("bindfs -f -r --no-allow-other {} mnt", name), reader));
  };
  make_large_tar();
  row("reading 1 GiB through the mount", "large", "cat mnt/*/* >/dev/null");
  make_small_tar(5000);
  row("reading 5,000 small files through the mount", "small", "cat mnt/*/* >/dev/null");
}

void copy_small_files(const Table& table) {
  make_small_tar(100'000);
  table.time_row("import, 100,000 small files", "tar -x", 1,
                 writing("omfs-import -q small.tar out"),
                 command_after("rm -rf out; mkdir out", "tar -xf small.tar -C out"));
  run("rm -rf out; omfs-import -q small.tar small.img; mkdir small; tar -xf small.tar -C small");
  table.time_row("export, 100,000 small files", "tar -c", 1,
                 writing("omfs-export -q small.img out.tar"),
                 writing("tar -cf out.tar -C small ."));
}

void measure_the_plugins_memory(const Table& /*table*/) {
  make_small_tar(100'000);
  run("omfs-import -q small.tar small.img");
  plugin_memory_row("plugin, 100,000 files, every view read", "small.img");
  run("rm small.img; omfs-import -q --size=2T small.tar sparse.img");
  plugin_memory_row("the same in a 2 TiB volume", "sparse.img");
}

// Tiny files in small blocks, so that a million fit in 10 GiB.
void scale_to_a_million(const Table& /*table*/) {
  make_tar("few.tar", 100'000, 1, 500);
  make_tar("many.tar", 1'000'000, 1, 500);
  const auto import = [](std::string_view name) {
    return writing_much(fmt::format("omfs-import -q -b 2048 {0}.tar {0}.img", name),
                        fmt::format("{}.img", name));
  };
  const auto serve = [](std::string_view name) {
    return writing(fmt::format("nbdkit -U - {}.img --run true", plugin_on(name)));
  };
  scale_rows("import", import("many"), import("few"));
  scale_rows("export", writing("omfs-export -q many.img out.tar"),
             writing("omfs-export -q few.img out.tar"));
  scale_rows("plugin start", serve("many"), serve("few"));
}

}  // namespace omfs::benchmark
