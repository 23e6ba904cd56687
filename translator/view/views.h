// The views of one tree, by name. Each is planned when it is first asked for.
#pragma once

#include <array>
#include <atomic>
#include <map>
#include <mutex>

#include "translator/options/reading_options.h"
#include "translator/tree/tree.h"
#include "translator/view/fat/cluster_view.h"

namespace omfs {

inline constexpr std::array<std::string_view, 4> kViewNames{"fat", "fat32", "exfat", "tar"};

bool is_view_name(std::string_view name);

struct FatOptions {
  bool mbr = false;
  std::optional<std::string> label;
};

// The options refer to `into`, which must outlive them.
Options fat_options(FatOptions& into);

// For any number of threads. It reports from one at a time; the reporter must outlive it.
class Views {
 public:
  Views(Tree tree, ReadingOptions reading, const FatOptions& fat, Reporter& reporter);

  const ListingPtr& listing() const { return listing_; }

  // A view's name or a file's path. Throws if it is neither, or DoesNotFit.
  ViewPtr get(const std::string& name);

  // Whether get() has planned a view since this was last asked.
  bool has_planned_anew() { return planned_anew_.exchange(false); }

 private:
  ViewPtr planned(std::string_view name);
  ViewPtr plan(std::string_view name);

  Tree tree_;
  ReadingOptions reading_;
  DiskOptions disk_;
  Reporter& reporter_;
  std::mutex mutex_;
  ListingPtr listing_;
  ListingPtr fat_listing_;  // the same one, unless FAT renames something
  std::map<std::string, ViewPtr, std::less<>> planned_;
  std::atomic<bool> planned_anew_ = false;
};

}  // namespace omfs
