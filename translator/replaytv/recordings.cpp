#include "translator/replaytv/recordings.h"

#include <fmt/core.h>

#include "engine/base/text.h"
#include "engine/read/lost_and_found.h"
#include "translator/replaytv/file_names.h"
#include "translator/replaytv/guide.h"
#include "translator/replaytv/show_shelf.h"
#include "translator/replaytv/show_text.h"
#include "translator/tree/listing.h"

namespace omfs {
namespace {

constexpr std::string_view kUnsortedFolder = "Unsorted";

// Salvage puts a volume that an earlier format left into lost+found under such a name.

template <typename Test>
bool holds_file(const Node& node, const Test& test) {
  for (size_t index = 0; index < node.children.size(); ++index) {
    prefetch_after(node.children, index);
    if (holds_file(*node.children[index], test)) return true;
  }
  return !node.is_folder && test(node);
}

enum class Place { tree, lost_and_found, older_volume };

Place place_of(const Node& folder, Place parent, bool in_root) {
  if (in_root && folder.name == kLostAndFound) return Place::lost_and_found;
  return parent == Place::lost_and_found && folder.name.starts_with(kOlderVolumePrefix)
             ? Place::older_volume
             : parent;
}

struct Recording {
  uint32_t id;
  Place place;
  ShowBundle bundle;  // the stream comes first
};

class ShowLibrarian {
 public:
  ShowLibrarian(const std::string& charset, Reporter& reporter)
      : charset_(charset), reporter_(reporter) {}

  NodePtr arrange(std::span<const NodePtr> volumes) {
    for (const NodePtr& volume : volumes) {
      if (holds_recordings(*volume)) take_volume(*volume);
    }
    std::set<uint32_t> ids;
    for (const Recording& recording : recordings_) ids.insert(recording.id);
    guide_ = read_guide(volumes, ids, reporter_);
    std::stable_sort(recordings_.begin(), recordings_.end(),
                     [](const Recording& a, const Recording& b) { return a.id < b.id; });
    for (Recording& recording : recordings_) shelve(recording);
    if (untitled_ != 0) {
      notes_.push_back({Severity::warning,
                        fmt::format("no title was found for {}; the date and number are the name",
                                    format_count(untitled_, "recording"))});
    }
    for (const NodePtr& volume : volumes) {
      if (!holds_recordings(*volume)) note_losses_outside(volume);
    }
    const std::shared_ptr<Node> library = top_.as_folder("");
    library->notes = std::move(notes_);
    return library;
  }

 private:
  ShowShelf& shelf(std::string_view name) { return top_.shelves[std::string(name)]; }

  void keep_notes(const Node& folder, std::string_view path) {
    for (const Note& note : folder.notes)
      notes_.push_back(
          {note.severity, fmt::format("{}{}{}", path, path.empty() ? "" : ": ", note.text), true});
  }

  void take_volume(const Node& root) {
    keep_notes(root, "");
    for (const NodePtr& rest : take_recordings(root, "", Place::tree)) {
      if (rest->is_folder && rest->name == kLostAndFound) {
        keep_notes(*rest, rest->name);
        std::vector<NodePtr>& others = shelf(kLostAndFound).others;
        others.insert(others.end(), rest->children.begin(), rest->children.end());
      } else {
        shelf(kUnsortedFolder).others.push_back(rest);
      }
    }
  }

  // Returns the children that are left. A folder that this empties goes too.
  std::vector<NodePtr> take_recordings(const Node& folder, const std::string& path, Place place) {
    std::map<std::string, size_t> by_stem;
    for (const NodePtr& child : folder.children) {
      const std::optional<ShowFile> file = show_file_of(*child);
      if (!file || file->ending != ".mpg") continue;
      by_stem.emplace(file->stem, recordings_.size());
      recordings_.push_back({file->id, place, {"", {{file->ending, child}}}});
    }
    std::vector<NodePtr> rest;
    for (const NodePtr& child : folder.children) {
      const std::optional<ShowFile> file = show_file_of(*child);
      if (file && file->ending == ".mpg") continue;
      if (file && by_stem.contains(file->stem)) {
        recordings_[by_stem[file->stem]].bundle.files.emplace_back(file->ending, child);
      } else if (!child->is_folder && child->name == kLiveBuffer && place == Place::tree) {
        shelf(kUnsortedFolder).others.push_back(child);
      } else if (child->children.empty()) {
        rest.push_back(child);
      } else if (NodePtr left = what_is_left(*child, path, place)) {
        rest.push_back(std::move(left));
      }
    }
    return rest;
  }

  NodePtr what_is_left(const Node& folder, const std::string& above, Place place) {
    const std::string path = above.empty() ? folder.name : fmt::format("{}/{}", above, folder.name);
    auto copy = std::make_shared<Node>(folder);
    copy->children = take_recordings(folder, path, place_of(folder, place, above.empty()));
    if (!copy->children.empty()) return copy;
    keep_notes(folder, path);
    return nullptr;
  }

  // What a search found rejoins the library if the guide says that it is live.
  void shelve(Recording& recording) {
    const auto match = guide_.records.find(recording.id);
    const ShowRecord* record = match == guide_.records.end() ? nullptr : &match->second;
    const NodePtr stream = recording.bundle.files[0].second;
    const bool lost =
        stream->origin == Origin::deleted || recording.place == Place::older_volume ||
        (recording.place == Place::lost_and_found && (record == nullptr || !record->live));
    lacks_record_ |= record == nullptr || (!lost && !record->live);
    ShowBundle& bundle = recording.bundle;
    if (record == nullptr) {
      ++untitled_;
      bundle.stem = fmt::format("{} - {}", date_of_show(recording.id), recording.id);
      shelf(lost ? kLostAndFound : kUnsortedFolder).bundles.push_back(std::move(bundle));
      return;
    }
    ShowName name = name_of_show(*record, charset_);
    if (!record->is_film && (name.folder == kFilmsFolder || name.folder == kUnsortedFolder ||
                             name.folder == kLostAndFound))
      name.folder += " (show)";
    auto nfo = std::make_shared<Node>();
    nfo->time_ms = stream->time_ms;
    nfo->content = Content::of_text(nfo_of_show(*record, charset_));
    bundle.stem = std::move(name.stem);
    bundle.files.emplace_back(".nfo", nfo);
    (lost ? shelf(kLostAndFound) : top_).shelves[name.folder].bundles.push_back(std::move(bundle));
  }

  // Any damaged folder may have held recordings or the guide. A damaged file matters if a title
  // came from it, or if one is missing and might have.
  void note_losses_outside(const NodePtr& volume) {
    const Listing listing(volume);
    for (uint32_t item = 0; item < listing.size(); ++item) {
      const Node& node = listing.node(item);
      const bool lacking = lacks_record_ && guide_chance_of(node) != GuideChance::none;
      if (!node.is_folder && !lacking && !guide_.sources.contains(&node)) continue;
      const auto note = [&](std::string_view text) {
        notes_.push_back({Severity::loss, fmt::format("outside the library, {}/{}: {}",
                                                      volume->name, listing.path(item), text)});
      };
      for (const Note& each : node.notes) {
        if (each.severity == Severity::loss) note(each.text);
      }
      if (lacking && guide_.unreadable.contains(&node))
        note("some of it is unreadable, and may have held a title");
    }
  }

  Charset charset_;
  Reporter& reporter_;
  std::vector<Recording> recordings_;
  Guide guide_;
  uint64_t untitled_ = 0;
  bool lacks_record_ = false;  // or has only a deleted one, for a recording that is there
  ShowShelf top_;
  std::vector<Note> notes_;
};

}  // namespace

uint64_t count_recordings(const Node& root) {
  uint64_t count = is_recording(root) && root.origin != Origin::deleted ? 1 : 0;
  for (const NodePtr& child : root.children) count += count_recordings(*child);
  return count;
}

bool holds_recordings(const Node& root) {
  return holds_file(
      root, [](const Node& file) { return file.name == kLiveBuffer || is_recording(file); });
}

bool holds_guide(const Node& root) {
  return holds_file(root,
                    [](const Node& file) { return guide_chance_of(file) == GuideChance::likely; });
}

NodePtr library_of_recordings(std::span<const NodePtr> volumes, const std::string& charset,
                              Reporter& reporter) {
  return ShowLibrarian(charset, reporter).arrange(volumes);
}

}  // namespace omfs
