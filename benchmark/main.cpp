// omfs-benchmark ROUNDS [PART...]: prints the table of docs/performance.md.
// It works below the current folder; scripts/benchmark runs it in an empty one on tmpfs.
#include <algorithm>
#include <array>
#include <cstdio>
#include <filesystem>
#include <set>

#include "benchmark/parts.h"
#include "engine/base/error.h"
#include "engine/base/text.h"

namespace omfs::benchmark {
namespace {

struct Part {
  std::string_view name;
  void (*print_rows)(const Table&);
};

constexpr std::array kParts{
    Part{"import", import_large_files},   Part{"export", export_large_files},
    Part{"clone", clone_a_volume},        Part{"library", import_a_library},
    Part{"serve", serve_views},           Part{"mount", read_through_the_mount},
    Part{"small", copy_small_files},      Part{"memory", measure_the_plugins_memory},
    Part{"scale", scale_to_a_million},    Part{"slow", read_a_slow_drive},
    Part{"model", read_a_modelled_drive}, Part{"salvage", search_an_image},
};

void require_known(std::set<std::string_view> chosen) {
  std::string names;
  for (const Part& part : kParts) {
    chosen.erase(part.name);
    names.append(" ").append(part.name);
  }
  if (!chosen.empty()) throw Error("'{}' is no part; choose from:{}", *chosen.begin(), names);
}

void run_in_own_folder(const Part& part, const Table& table) {
  if (!std::filesystem::create_directory(part.name))
    throw Error("{}: exists already; run the benchmark in an empty folder", part.name);
  std::filesystem::current_path(part.name);
  part.print_rows(table);
  std::filesystem::current_path("..");
  std::filesystem::remove_all(part.name);
}

}  // namespace
}  // namespace omfs::benchmark

int main(int argc, char** argv) try {
  using namespace omfs::benchmark;
  const std::optional<uint64_t> rounds = argc > 1 ? omfs::parse_unsigned(argv[1]) : std::nullopt;
  if (!rounds || *rounds == 0) throw std::invalid_argument("give the number of rounds");
  const std::set<std::string_view> chosen(argv + 2, argv + argc);
  require_known(chosen);
  const Table table(static_cast<int>(*rounds));
  for (const Part& part : kParts) {
    if (chosen.empty() || chosen.contains(part.name)) run_in_own_folder(part, table);
  }
  return 0;
} catch (const std::exception& error) {
  static_cast<void>(std::fprintf(stderr, "omfs-benchmark: %s\n", error.what()));
  return 1;
}
