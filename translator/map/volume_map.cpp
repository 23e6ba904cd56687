#include "translator/map/volume_map.h"

#include <fmt/core.h>

#include "engine/read/budget.h"
#include "translator/tree/volume_tree.h"

namespace omfs {
namespace {

// A round follows each chain by one link, and by more if the next inode lies near. So each round
// shares this part of the volume among the wanted sysblocks: the last long chains get the most.
constexpr uint64_t kLookAroundShare = 1024;
constexpr uint64_t kLeastAround = 32 * kKiB;
constexpr uint64_t kMostAround = kMiB;

// A tree forgets where a file's bytes lie if they are in a gap. Here they only fail to read.
class WithoutGaps : public Device {
 public:
  explicit WithoutGaps(DevicePtr inner) : Device(inner->name()), inner_(std::move(inner)) {}

  uint64_t size() const override { return inner_->size(); }

 protected:
  void do_read(std::span<const ReadRequest> requests) const override {
    inner_->read_many(requests);
  }

 private:
  DevicePtr inner_;
};

}  // namespace

VolumeMap::VolumeMap(const VolumePlace& place, const Volume& volume, Domain& domain,
                     Reporter& reporter)
    : shown_{place, volume, nullptr, 0}, domain_(domain), bitmap_(read_bitmap(volume)) {
  Catalog catalog = read_catalog(volume, {.search = Search::none}, reporter);
  add_metadata(catalog);
  has_broken_links_ = !catalog.broken_chains.empty();
  // Until then, a link that seems broken may only lead to something unread.
  if (has_broken_links_ && !awaits_metadata_) {
    catalog = read_catalog(volume, {.search = Search::cut_off}, reporter);
    add_metadata(catalog);
  }
  look_around(catalog);
  claimed_ = catalog.claimed;
  limit_expansion(catalog, volume);
  shown_.volume.device = std::make_shared<WithoutGaps>(volume.device);
  shown_.root = tree_of_volume(shown_.volume, std::move(catalog), fmt::format("p{}", place.number));
}

Range VolumeMap::on_drive(Range blocks) const {
  const Range bytes = shown_.volume.geometry.bytes_of(blocks);
  return {shown_.place.offset + bytes.start, bytes.length};
}

// Without the rest of its block, which may hold old file data.
void VolumeMap::add_sysblock(uint64_t address) {
  const Geometry& geometry = shown_.volume.geometry;
  if (!geometry.holds_sysblock(address)) return;
  for (uint32_t copy = 0; copy < geometry.mirrors; ++copy) {
    const Range bytes{on_drive({address + copy, 1}).start, geometry.sysblock_size};
    domain_.add(bytes);
    awaits_metadata_ |= domain_.is_untried(bytes);
  }
}

void VolumeMap::add_metadata(const Catalog& catalog) {
  const Geometry& geometry = shown_.volume.geometry;
  domain_.add({shown_.place.offset, geometry.sysblock_size});
  add_sysblock(geometry.root_block);
  if (geometry.has_bitmap()) {
    const Range bitmap{on_drive(geometry.bitmap_blocks()).start, divide_up(geometry.blocks, 8)};
    domain_.add(bitmap);
    awaits_metadata_ |= domain_.is_untried(bitmap);
  }
  for (const Entry& entry : catalog.entries) {
    add_sysblock(entry.block);
    for (const uint64_t address : entry.continuations) add_sysblock(address);
  }
  for (const uint64_t address : catalog.lost_sysblocks) add_sysblock(address);
}

void VolumeMap::look_around(const Catalog& catalog) {
  const Geometry& geometry = shown_.volume.geometry;
  std::vector<Range> wanted;
  for (const uint64_t address : catalog.lost_sysblocks) {
    const Range first_copy{on_drive({address, 1}).start, geometry.sysblock_size};
    if (domain_.is_untried(first_copy)) wanted.push_back(on_drive(geometry.copies_of(address)));
  }
  if (wanted.empty()) return;
  const uint64_t reach =
      round_down(std::clamp(geometry.bytes() / kLookAroundShare / wanted.size() / 2, kLeastAround,
                            kMostAround),
                 kLeastAround);
  for (const Range bytes : wanted) {
    domain_.explore(
        intersection(range_between(bytes.start - std::min(reach, bytes.start), bytes.end() + reach),
                     on_drive({0, geometry.blocks})));
  }
}

void VolumeMap::add_used_blocks() {
  for (const Range run : claimed_.ranges()) domain_.add(on_drive(run));
  for (const Range run : bitmap_.marked.ranges()) domain_.add(on_drive(run));
}

void VolumeMap::add_last_sector() {
  domain_.add({on_drive({0, shown_.volume.geometry.blocks}).end() - kSectorSize, kSectorSize});
}

void VolumeMap::explore_for_hidden_entries() {
  if (!has_broken_links_) return;
  const std::vector<Range> claimed = claimed_.ranges();
  const bool bitmap_knows =
      bitmap_.readable && std::all_of(claimed.begin(), claimed.end(),
                                      [&](Range run) { return bitmap_.marked.covers(run); });
  for (const Range rest : claimed_.absent_in({0, shown_.volume.geometry.blocks})) {
    for (const Range run : bitmap_knows ? bitmap_.marked.present_in(rest) : std::vector{rest})
      domain_.explore(on_drive(run));
  }
}

std::vector<Content::Run> VolumeMap::locate(const Content& content) const {
  std::vector<Content::Run> runs;
  if (content.size() == 0 || &content.device() != shown_.volume.device.get()) return runs;
  for (uint64_t position = 0; position < content.size();) {
    Content::Run run = content.run_at(position, content.size());
    position = run.bytes.end();
    if (run.offset == kNone) continue;
    run.offset += shown_.place.offset;
    runs.push_back(run);
  }
  return runs;
}

void VolumeMap::add_blocks_of(const Content& content) {
  for (const Content::Run& run : locate(content))
    domain_.add({run.offset, round_up(run.bytes.length, shown_.volume.geometry.block_size)});
}

}  // namespace omfs
