// Each part makes its own data in the current folder, which is empty, and prints its rows.
#pragma once

#include "benchmark/table.h"

namespace omfs::benchmark {

void import_large_files(const Table& table);
void export_large_files(const Table& table);
void search_an_image(const Table& table);
void clone_a_volume(const Table& table);
void import_a_library(const Table& table);
void serve_views(const Table& table);
void read_through_the_mount(const Table& table);
void copy_small_files(const Table& table);
void measure_the_plugins_memory(const Table& table);
void scale_to_a_million(const Table& table);
void read_a_slow_drive(const Table& table);
void read_a_modelled_drive(const Table& table);

}  // namespace omfs::benchmark
