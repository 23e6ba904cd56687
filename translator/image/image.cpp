#include "translator/image/image.h"

#include "engine/base/error.h"
#include "engine/disk/internal/open_image.h"
#include "engine/read/budget.h"
#include "engine/read/internal/shared_budget.h"
#include "translator/image/libraries.h"
#include "translator/image/older_volumes.h"
#include "translator/tree/renaming.h"
#include "translator/tree/volume_tree.h"

namespace omfs {
namespace {

void count_space(ShownVolume& shown, const RangeSet& claimed) {
  const Geometry& geometry = shown.volume.geometry;
  shown.used = claimed;
  for (const Range run : read_bitmap(shown.volume).marked.ranges()) shown.used.add(run);
  shown.free_bytes =
      geometry.offset_of(geometry.blocks - std::min(shown.used.total(), geometry.blocks));
}

ShownVolume read_volume(const VolumePlace& place, const Volume& volume,
                        const ReadingOptions& options, FreeSpace free_space, Reporter& reporter) {
  Catalog catalog =
      read_catalog(volume, {.search = options.salvage ? Search::all : Search::cut_off}, reporter);
  limit_expansion(catalog, volume);
  if (catalog.has(Fault::lost_inode) && !options.salvage) {
    catalog.findings.push_back(
        {Fault::cut_off, 0, 0,
         "if a lost entry was a folder, the salvage option finds what it held"});
  }
  ShownVolume shown{place, volume, nullptr, 0};
  if (free_space == FreeSpace::count) count_space(shown, catalog.claimed);
  shown.root = tree_of_volume(volume, std::move(catalog), fmt::format("p{}", place.number));
  return shown;
}

// A library shows the largest volume, and a clone keeps only that one's tree, not its free space.
ShownVolume& largest_over(Range older, std::vector<ShownVolume>& volumes) {
  return *std::ranges::max_element(volumes, {}, [&](const ShownVolume& each) {
    const Range bytes{each.place.offset, each.volume.geometry.bytes()};
    return std::pair(intersection(bytes, older).length != 0, bytes.length);
  });
}

void add_older_volumes(ShownDisk& shown, const Device& image, Reporter& reporter) {
  SharedBudget budget(image.size());
  for (const VolumePlace& place : shown.disk.older) {
    std::optional<Volume> volume;
    try {
      volume = open_volume(place, true, reporter);
    } catch (const Error& error) {
      reporter.report(Severity::loss, error.what());
      continue;
    }
    Catalog catalog = read_catalog(*volume, {.search = Search::all}, reporter);
    budget.limit(catalog, *volume);
    const NodePtr root = tree_of_volume(*volume, std::move(catalog), "");
    NodePtr& home = largest_over({place.offset, volume->geometry.bytes()}, shown.volumes).root;
    home = with_older_volume(home, root, place.offset);
    shown.older.push_back({place, *volume, root, 0});
  }
}

}  // namespace

DevicePtr open_image(const std::string& image, const ReadingOptions& options, Reporter& reporter) {
  return open_layered(image, Access::read, options.mapfile, reporter);
}

ShownDisk read_disk(const DevicePtr& image, const ReadingOptions& options, FreeSpace free_space,
                    Reporter& reporter) {
  VolumeChoice choice = options.volume;
  choice.thorough = options.salvage;
  ShownDisk shown{find_volumes(image, choice, reporter), {}};
  std::vector<std::string> failures;
  for (const VolumePlace& place : shown.disk.volumes) {
    std::optional<Volume> volume;
    try {
      volume = open_volume(place, options.salvage, reporter);
    } catch (const Error& error) {
      failures.emplace_back(error.what());
      continue;
    }
    shown.volumes.push_back(read_volume(place, *volume, options, free_space, reporter));
  }
  for (const std::string& failure : failures) {
    if (shown.volumes.empty() && &failure == &failures.back()) throw Error("{}", failure);
    reporter.report(Severity::loss, failure);
  }
  add_older_volumes(shown, *image, reporter);
  return shown;
}

NodePtr join_volumes(std::span<const ShownVolume> volumes) {
  auto root = std::make_shared<Node>();
  root->is_folder = true;
  for (const ShownVolume& volume : volumes) {
    root->children.push_back(volume.root);
    root->time_ms = std::max(root->time_ms, volume.root->time_ms);
  }
  settle_names(root->children, {});
  return root;
}

Tree open_tree(const DevicePtr& image, const ReadingOptions& options, Reporter& reporter,
               FreeSpace free_space) {
  return tree_of_disk(read_disk(image, options, free_space, reporter), image, options, reporter);
}

Tree tree_of_disk(ShownDisk disk, const DevicePtr& image, const ReadingOptions& options,
                  Reporter& reporter) {
  std::vector<ShownVolume>& volumes = disk.volumes;
  Tree tree;
  tree.image = image->name();
  if (options.library) {
    tree.root = open_library(disk, image->name(), options, reporter);
  } else {
    hint_at_library(disk, reporter);
    tree.root = options.volume.number || volumes[0].place.number == 0 ? volumes[0].root
                                                                      : join_volumes(volumes);
  }
  tree.root = with_reading_names(tree.root, options.portable, options.charset, reporter);
  if (volumes.size() == 1) tree.label = volumes[0].volume.geometry.label;
  tree.block_size = kLargestBlock;
  for (const ShownVolume& volume : volumes) {
    tree.capacity += volume.volume.geometry.bytes();
    tree.free_bytes += volume.free_bytes;
    tree.block_size = std::min(tree.block_size, volume.volume.geometry.block_size);
  }
  return tree;
}

}  // namespace omfs
