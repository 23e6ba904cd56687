#include "translator/map/mapper.h"

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "translator/map/drive.h"
#include "translator/map/volume_finder.h"
#include "translator/map/volume_map.h"
#include "translator/tree/listing.h"

namespace omfs {
namespace {

// A Karma's tag files are smaller than this, and its tunes are larger.
constexpr uint64_t kSmallFile = 4 * kKiB;

// Keeps warnings and losses back, and drops the hints that are meant for readers.
class HeldReports : public Reporter {
 public:
  explicit HeldReports(Reporter& reporter) : reporter_(reporter) {}

  void report(Severity severity, const std::string& message) override {
    if (severity != Severity::hint) held_.push_back({severity, message});
  }
  void progress(std::string_view activity, uint64_t done, uint64_t total) override {
    reporter_.progress(activity, done, total);
  }

  // Returns whether there was a loss.
  bool release() {
    for (const Note& note : held_) reporter_.report(note.severity, note.text);
    return std::any_of(held_.begin(), held_.end(),
                       [](const Note& note) { return note.severity == Severity::loss; });
  }

 private:
  Reporter& reporter_;
  std::vector<Note> held_;
};

class Mapper {
 public:
  Mapper(const MapRequest& request, Reporter& reporter)
      : request_(request),
        reporter_(reporter),
        held_(reporter),
        drive_(std::make_shared<Drive>(open_image(request.image, request.reading, reporter),
                                       request.reading.mapfile)),
        domain_(drive_->untried()) {}

  MapResult run() {
    FoundVolumes found = find_volumes_so_far(drive_, request_.reading.volume, domain_, held_);
    disk_.disk = std::move(found.disk);
    for (const auto& [place, volume] : found.opened) {
      VolumeMap& map = volumes_.emplace_back(place, volume, domain_, held_);
      if (!request_.metadata && request_.paths.empty()) map.add_used_blocks();
      if (!request_.metadata) map.add_last_sector();
      disk_.volumes.push_back(map.shown());
    }
    if (request_.gaps && !volumes_.empty()) add_gaps();
    if (!volumes_.empty() &&
        std::none_of(volumes_.begin(), volumes_.end(), std::mem_fn(&VolumeMap::awaits_metadata)))
      add_files_or_search();
    if (domain_.wanted() == 0 && held_.release() && request_.reading.mapfile.empty()) {
      reporter_.report(Severity::hint,
                       "if the rescue is unfinished, --mapfile tells unread blocks from bad ones");
    }
    MapResult result{domain_.as_mapfile(), domain_.bytes().total(), domain_.wanted(), 0};
    for (const Range part : domain_.bytes().ranges()) {
      for (const Range unread : drive_->unrescued().present_in(part))
        result.failed += unread.length;
    }
    result.failed -= std::min(result.failed, result.wanted);
    return result;
  }

 private:
  void add_gaps() {
    RangeSet inside;
    for (const ShownVolume& volume : disk_.volumes)
      inside.add({volume.place.offset, volume.volume.geometry.bytes()});
    for (const Range gap : inside.absent_in({0, drive_->size()})) domain_.add(gap);
  }

  void add_files_or_search() {
    try {
      add_files();
    } catch (const Error&) {
      // A path, or the library, may lie behind a broken link.
      search_last();
      if (domain_.wanted() == 0) throw;
    }
    if (!request_.metadata) search_last();
  }

  // It may cover free space, so it waits until all else is safe.
  void search_last() {
    if (domain_.wanted() != 0) return;
    for (VolumeMap& volume : volumes_) volume.explore_for_hidden_entries();
    if (domain_.wanted() == 0) return;
    reporter_.report(Severity::hint,
                     "all that is known has been tried, but a folder is damaged; the domain now "
                     "has the blocks where its other entries may lie");
  }

  // Without its tags, the library would look into every tune.
  bool awaits_small_files() {
    const uint64_t wanted = domain_.wanted();
    for (VolumeMap& volume : volumes_) {
      const Listing listing(volume.shown().root);
      for (uint32_t item = 0; item < listing.size(); ++item) {
        const Content& content = listing.node(item).content;
        if (content.size() > kSmallFile) continue;
        for (const Content::Run& run : volume.locate(content))
          domain_.explore({run.offset, run.bytes.length});
      }
    }
    return domain_.wanted() != wanted;
  }

  void add_files() {
    if (request_.reading.library && awaits_small_files()) return;
    // Whatever the library reads for its names, it needs again at the export.
    NodePtr root;
    const auto open = [&] { root = tree_of_disk(disk_, drive_, request_.reading, held_).root; };
    bool names_known = true;
    for (const Range bytes : drive_->reads_of(open).ranges()) {
      domain_.add(bytes);
      names_known &= !domain_.is_untried(bytes);
    }
    if (!names_known) return;
    const Listing listing(select_paths(root, request_.paths, drive_->name()));
    for (uint32_t item = 0; item < listing.size(); ++item) {
      report_notes(listing, item, MissingBytes::leave_to_the_copy, held_);
      if (!request_.metadata) add_file(listing, item);
    }
  }

  void add_file(const Listing& listing, uint32_t item) {
    const Content& content = listing.node(item).content;
    RangeSet unread;
    for (const Range bytes : content.missing()) unread.add(bytes);
    for (VolumeMap& volume : volumes_) {
      volume.add_blocks_of(content);
      for (const Content::Run& run : volume.locate(content)) {
        for (const Range part : drive_->unrescued().present_in({run.offset, run.bytes.length}))
          unread.add({run.bytes.start + part.start - run.offset, part.length});
      }
    }
    if (unread.empty() || domain_.wanted() != 0) return;
    held_.report(Severity::loss, fmt::format("/{}: bytes {} are unreadable", listing.path(item),
                                             format_ranges(unread.ranges())));
  }

  const MapRequest& request_;
  Reporter& reporter_;
  HeldReports held_;
  std::shared_ptr<Drive> drive_;
  Domain domain_;
  std::deque<VolumeMap> volumes_;
  ShownDisk disk_;
};

}  // namespace

MapResult map_image(const MapRequest& request, Reporter& reporter) {
  return Mapper(request, reporter).run();
}

}  // namespace omfs
