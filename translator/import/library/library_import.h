// Turns the files of the sources into a Rio Karma's library.
#pragma once

#include <functional>

#include "translator/import/import_tree.h"

namespace omfs {

// Is told of each file where an export would show it, or why it is skipped. It may be unset.
using ShowShelf = std::function<void(std::string_view path, std::string_view shelf)>;

struct LibraryImportOptions {
  std::string charset;  // for text of no stated encoding; empty for CP1252
  bool replace_playlists = false;
  ShowShelf show = {};
};

struct LibraryTotals {
  uint64_t tunes = 0;
  uint64_t playlists = 0;
  uint64_t taxi_files = 0;
  uint64_t already_there = 0;
};

// "12 tunes, 1 playlist and 2 taxi files"
std::string describe(const LibraryTotals& totals);

// Imports each source into the tree that it is given, and calls the function after each.
using SourceFeed = std::function<void(ImportTree&, const std::function<void()>&)>;

// Stages the library's files in `tree`, which must replace the files of a volume that it adds to.
LibraryTotals stage_library(const SourceFeed& feed, ImportTree& tree,
                            const LibraryImportOptions& options, Reporter& reporter);

// For a plain import: mentions --library if most of the bytes are tunes.
void hint_if_music(const Staging& staging, Reporter& reporter);

}  // namespace omfs
