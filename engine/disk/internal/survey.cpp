#include "engine/disk/internal/survey.h"

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "engine/device/internal/map_fit.h"
#include "engine/device/slice_device.h"
#include "engine/disk/internal/table_hints.h"
#include "engine/disk/internal/traces.h"
#include "engine/disk/scan.h"
#include "engine/disk/signature.h"

namespace omfs {
namespace {

// Volumes are kept by their offset until all are known.
class Survey {
 public:
  Survey(const DevicePtr& image, const VolumeChoice& choice, Reporter& reporter)
      : image_(image), choice_(choice), reporter_(reporter), hints_(image, reporter) {}

  Disk run() {
    follow_hints();
    const std::optional<Signature> signature = places_.empty() ? recognise(*image_) : std::nullopt;
    if (signature && !choice_.thorough) throw Error("{}", explain(*signature, image_->name()));
    if (needs_search()) search();
    const bool looks_packed = signature && signature->kind != Signature::Kind::filesystem;
    if (places_.empty()) refuse(looks_packed ? signature : std::nullopt);
    if (looks_packed) {
      reporter_.report(Severity::loss, explain(*signature, image_->name()) +
                                           "; read as a raw image, it gives what follows");
    }
    Disk disk{
        hints_.table(), !choice_.offset && hints_.number(places_, hinted_, choice_.number), {}};
    collect_chosen(disk);
    return disk;
  }

 private:
  bool is_chosen(unsigned number) const { return choice_.number.value_or(number) == number; }

  std::optional<Range> take_superblock_at(uint64_t start, Range room) {
    const std::optional<Range> volume = volume_at(image_, start, false);
    if (!volume || !places_.try_emplace(start).second) return std::nullopt;
    covered_.add(intersection(*volume, room));
    hinted_.insert(start);
    return volume;
  }

  std::optional<Range> take_unlisted_at(uint64_t start) {
    const std::optional<Range> volume = volume_at(image_, start, false);
    // One that runs over a partition's start is older than the table.
    if (!volume || std::ranges::any_of(hints_.starts(), [&](uint64_t listed) {
          return intersection(*volume, {listed, 1}).length != 0;
        }))
      return std::nullopt;
    if (volume_at(image_, start, true)) return take_superblock_at(start, *volume);
    has_lone_superblock_ = true;
    return std::nullopt;
  }

  void follow_hints() {
    if (choice_.offset) return static_cast<void>(places_[*choice_.offset]);
    if (const std::optional<Range> bare = take_superblock_at(0, range_between(0, kNone)))
      return mention_volume_after(*bare);
    look_around(hints_.table(), [&](uint64_t start, const Partition* listed) {
      return listed != nullptr ? take_superblock_at(start, listed->bytes) : take_unlisted_at(start);
    });
  }

  // A bare volume is shown alone, with no numbers.
  void mention_volume_after(Range bare) const {
    if (choice_.thorough || bare.length == 0 || !volume_at(image_, bare.end(), true)) return;
    reporter_.report(Severity::warning,
                     fmt::format("{0}: another volume follows at byte {1}, and is left out; "
                                 "volume-offset={1} chooses it",
                                 image_->name(), bare.end()));
  }

  bool needs_search() const {
    if (choice_.thorough || places_.empty()) return true;
    if (choice_.offset || hints_.table().partitions.empty()) return false;
    const std::vector<Partition>& listed = hints_.table().partitions;
    if (!choice_.number) return has_lone_superblock_ || hints_.has_unexplained(places_);
    return std::none_of(listed.begin(), listed.end(), [&](const Partition& partition) {
      return is_chosen(partition.number) && places_.contains(partition.bytes.start);
    });
  }

  [[noreturn]] void refuse(const std::optional<Signature>& signature) const {
    if (signature) throw Error("{}", explain(*signature, image_->name()));
    throw Error("{}: is not an OMFS image: none of its {} is a volume or a disk that has one; {}",
                image_->name(), format_size(image_->size()),
                !choice_.thorough
                    ? "check the path, or try omfs-export --salvage if it is badly damaged"
                : unplaced_.empty() ? "a search found no inode either, so check the path"
                                    : "it has a few inodes, but nothing shows where their volume "
                                      "starts, so get the whole disk if this is only a part");
  }

  void search() {
    const Range rest = range_between(choice_.offset.value_or(0), image_->size());
    evidence_ =
        choice_.thorough
            ? gather_evidence(image_, {&rest, 1}, WholeVolumes::search, reporter_)
            : gather_evidence(image_, covered_.absent_in(rest), WholeVolumes::skip, reporter_);
    const std::vector<uint64_t> expected =
        choice_.offset ? std::vector{rest.start} : hints_.starts();
    const Layers& layers = layers_.emplace(evidence_, find_frames(evidence_, expected), expected);
    unplaced_ = layers.loose();
    const bool bare = choice_.offset || (places_.contains(0) && hints_.table().partitions.empty());
    take_anchored(expected);
    std::vector<const Frame*> others;
    for (const Frame& frame : layers.frames()) {
      if (std::count(volumes_.begin(), volumes_.end(), &frame) == 0) others.push_back(&frame);
    }
    std::stable_sort(others.begin(), others.end(), [&](const Frame* a, const Frame* b) {
      return std::tuple(a != strongest_at_zero_, !a->has_superblock, b->sysblocks.size(),
                        a->start) <
             std::tuple(b != strongest_at_zero_, !b->has_superblock, a->sysblocks.size(), b->start);
    });
    for (const Frame* frame : others) take_found(*frame, bare && !places_.empty());
    volumes_.insert(volumes_.end(), older_.begin(), older_.end());
  }

  bool is_convincing(const Frame& frame) const {
    return choice_.thorough || frame.has_superblock ||
           (frame.sysblocks.size() >= 2 && !frame.start_in_doubt);
  }

  void take(const Frame& frame) {
    places_[frame.offset()];
    frames_[frame.offset()] = &frame;
    volumes_.push_back(&frame);
    covered_.add(frame.bytes());
  }

  void take_anchored(std::vector<uint64_t> starts) {
    strongest_at_zero_ = strongest_at(layers_->frames(), 0);
    for (const auto& item : places_) starts.push_back(item.first);
    for (const uint64_t start : starts) {
      const Frame* frame = strongest_at(layers_->frames(), start);
      if (frames_.contains(start) || !(places_.contains(start) || hints_.lists(start))) continue;
      if (frame != nullptr && is_convincing(*frame)) {
        take(*frame);
      } else if (choice_.thorough && !choice_.offset && places_.erase(start) != 0) {
        covered_.remove(volume_at(image_, start, false).value_or(Range{}));
        reporter_.report(Severity::loss,
                         fmt::format("{}: of the volume at byte {}, only the superblock is left",
                                     image_->name(), start));
      }
    }
  }

  void take_found(const Frame& frame, bool bare) {
    if (choice_.offset && frame.start < static_cast<int64_t>(*choice_.offset)) return;
    if (frame.start < 0 || volumes_.size() + older_.size() >= kMostVolumes) {
      unplaced_.insert(unplaced_.end(), frame.sysblocks.begin(), frame.sysblocks.end());
    } else if (!is_convincing(frame)) {
      return;
    } else if (!bare && !covered_.intersects(frame.bytes())) {
      take(frame);
    } else if (choice_.thorough) {
      if (!choice_.offset || covered_.intersects(frame.bytes())) older_.push_back(&frame);
    } else {
      reporter_.report(Severity::warning,
                       fmt::format("{}: has remains of an older volume at byte {}; omfs-export "
                                   "--salvage returns them",
                                   image_->name(), frame.start));
    }
  }

  std::shared_ptr<const Traces> traces_for(uint64_t start, const Frame* frame,
                                           bool anchored) const {
    // A volume that the search skipped has no traces but its superblock.
    const bool searched = frame != nullptr && (choice_.thorough || !frame->has_superblock);
    Traces traces = searched ? traces_of(evidence_, *frame, volumes_) : Traces();
    std::vector<Overlay> overlays;
    for (const Foreign& foreign : listed_) overlays.push_back(overlay_of(foreign));
    if (searched) {
      for (Overlay& overlay : layers_->overlays_of(*frame, anchored, volumes_))
        overlays.push_back(std::move(overlay));
    }
    std::set<std::string> described;
    for (const Overlay& overlay : overlays) {
      Overlay own{overlay.age, overlay.description, {}};
      for (const Range part : overlay.bytes.present_in(range_between(start, kNone)))
        own.bytes.add({part.start - start, part.length});
      if (!own.bytes.empty() && described.insert(own.description).second)
        traces.overlays.push_back(std::move(own));
    }
    if (choice_.offset == start) traces.room = room_before_neighbours(start, frame);
    return std::make_shared<const Traces>(std::move(traces));
  }

  // A volume that is chosen by its offset has the same neighbours as one that is not.
  std::optional<uint64_t> room_before_neighbours(uint64_t start, const Frame* frame) const {
    std::optional<uint64_t> room = hints_.room_at(start);
    if (frame == nullptr || !layers_) return room;
    for (const Frame& other : layers_->frames()) {
      if (other.start >= 0 && other.offset() >= frame->bytes().end() && other.offset() > start)
        room = std::min(room.value_or(kNone), other.offset() - start);
    }
    return room;
  }

  void list_other_filesystems() {
    RangeSet known;
    for (const auto& item : places_) known.add({item.first, 1});
    for (const uint64_t start : hints_.starts()) {
      if (choice_.offset && volume_at(image_, start, false)) known.add({start, 1});
    }
    listed_ = listed_filesystems(image_, known);
    // A search knows more of these than the table does.
    std::erase_if(listed_, [&](const Foreign& foreign) {
      return std::any_of(older_.begin(), older_.end(), [&](const Frame* frame) {
        return frame->has_superblock && frame->offset() == foreign.bytes.start;
      });
    });
  }

  void collect_chosen(Disk& disk) {
    list_other_filesystems();
    std::string numbers;
    for (auto item = places_.begin(); item != places_.end(); ++item) {
      auto [start, place] = *item;
      numbers += fmt::format("{}{}", numbers.empty() ? "" : ", ", place.number);
      if (!is_chosen(place.number)) continue;
      const Frame* frame = frames_.contains(start) ? frames_.at(start) : nullptr;
      uint64_t end = std::next(item) == places_.end() ? image_->size() : std::next(item)->first;
      if (frame != nullptr && choice_.thorough)
        end = std::max(end, start + frame->reach * frame->block_size);
      place.offset = start;
      place.device = volume_device(image_, range_between(start, end), place.number);
      place.traces = traces_for(start, frame, start == 0 || choice_.offset || hints_.lists(start));
      disk.volumes.push_back(place);
    }
    if (disk.volumes.empty()) {
      if (numbers == "0")
        throw Error("{}: is one bare volume, with no partitions; leave out the volume option",
                    image_->name());
      throw Error("{}: has no volume {}; it has {}", image_->name(), choice_.number.value_or(0),
                  numbers);
    }
    std::sort(disk.volumes.begin(), disk.volumes.end(),
              [](const auto& a, const auto& b) { return a.number < b.number; });
    for (const Frame* frame : older_) collect_older(*frame, disk);
    report_unplaced();
    report_unsearched();
    report_room_for_more();
  }

  // Of the chosen volumes, the one that covers most of it.
  unsigned number_above(const Frame& older) const {
    std::tuple best(false, uint64_t{0}, places_.begin()->second.number);
    for (const auto& [start, frame] : frames_) {
      const unsigned number = places_.at(start).number;
      const uint64_t shared = intersection(frame->bytes(), older.bytes()).length;
      if (shared != 0) best = std::max(best, std::tuple(is_chosen(number), shared, number));
    }
    return std::get<2>(best);
  }

  void collect_older(const Frame& frame, Disk& disk) const {
    const unsigned number = number_above(frame);
    if (!is_chosen(number)) return;
    const auto device = std::make_shared<SliceDevice>(
        with_gaps(image_, layers_->impostors_in(frame)),
        range_between(frame.offset(), image_->size()),
        fmt::format("{}, the older volume at byte {}", image_->name(), frame.start));
    disk.older.push_back(
        {number, frame.offset(), device, std::nullopt, traces_for(frame.offset(), &frame, false)});
  }

  void report_unplaced() const {
    if (!choice_.thorough || choice_.offset || unplaced_.empty()) return;
    reporter_.report(
        Severity::loss,
        fmt::format(
            "{}: has traces of more files than are returned: {}, the first at byte {}, of "
            "a volume whose start is unknown or before the image's",
            image_->name(), format_count(unplaced_.size(), "sysblock"),
            evidence_.sysblocks[*std::min_element(unplaced_.begin(), unplaced_.end())].offset));
  }

  void report_unsearched() const {
    uint64_t unread = 0;
    for (const Range gap : image_->gaps().present_in({0, image_->size()})) unread += gap.length;
    if (!choice_.thorough || unread == 0) return;
    reporter_.report(Severity::warning,
                     fmt::format("{}: {} could not be searched, as it is not rescued or cannot be "
                                 "read; ddrescue may get lost and deleted files from there",
                                 image_->name(), format_size(unread)));
  }

  // With no table to count the volumes, only a search that finds nothing shows that none is
  // missing.
  void report_room_for_more() const {
    constexpr uint64_t kSmallestVolume = 256 * kKiB;
    if (choice_.number || choice_.offset || !hinted_.empty() || places_.contains(0)) return;
    RangeSet gaps = image_->gaps();
    gaps.add({image_->size(), image_->missing_end()});
    for (const Partition& partition : hints_.table().partitions) {
      if (other_content(*image_, partition)) gaps.remove(partition.bytes);
    }
    for (const Range outside : covered_.absent_in({0, image_->size() + image_->missing_end()})) {
      for (const Range gap : gaps.present_in(outside)) {
        if (gap.length < kSmallestVolume) continue;
        return reporter_.report(
            Severity::loss,
            fmt::format("{}: no table leads to a superblock, so a whole volume may lie in the {} "
                        "from byte {}, which are not rescued or cannot be read; get them with "
                        "ddrescue, or choose a volume with the volume option",
                        image_->name(), format_size(gap.length), gap.start));
      }
    }
  }

  const DevicePtr& image_;
  const VolumeChoice& choice_;
  Reporter& reporter_;
  TableHints hints_;
  std::map<uint64_t, VolumePlace> places_;
  std::set<uint64_t> hinted_;         // the places that needed no search
  bool has_lone_superblock_ = false;  // with no entry and no root block
  RangeSet covered_;
  std::vector<Foreign> listed_;
  Evidence evidence_;
  std::optional<Layers> layers_;
  const Frame* strongest_at_zero_ = nullptr;
  std::map<uint64_t, const Frame*> frames_;  // of the places that the search saw
  std::vector<const Frame*> volumes_;        // current ones, then older ones
  std::vector<const Frame*> older_;
  std::vector<uint32_t> unplaced_;  // sysblocks
};

}  // namespace

DevicePtr volume_device(const DevicePtr& image, Range range, unsigned number) {
  return std::make_shared<SliceDevice>(
      image, range,
      number == 0 ? image->name() : fmt::format("{}, volume {}", image->name(), number));
}

Disk survey(const DevicePtr& image, const VolumeChoice& choice, Reporter& reporter) {
  return Survey(image, choice, reporter).run();
}

}  // namespace omfs
