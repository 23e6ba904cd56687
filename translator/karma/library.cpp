#include "translator/karma/library.h"

#include <fmt/core.h>

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "engine/read/lost_and_found.h"
#include "translator/host/charset.h"
#include "translator/karma/playlists.h"
#include "translator/tree/references.h"

namespace omfs {
namespace {

constexpr uint64_t kLargestTagsOrPlaylist = 4 * kMiB;
constexpr uint32_t kFidStep = 16;
constexpr std::string_view kFidsFolder = "fids0";
constexpr std::string_view kUnsortedFolder = "Unsorted";

const Node* folder_in(const Node& folder, std::string_view name) {
  const NodePtr* child = folder.find(name);
  return child != nullptr && (*child)->is_folder ? child->get() : nullptr;
}

// What salvage shows for fids0 when its inode is lost, and for one of the groups in it.
bool is_lost_fids(const NodePtr& folder) {
  return folder->name.starts_with(kStandInPrefix) && folder_in(*folder, "_00000") != nullptr;
}

bool is_lost_group(const NodePtr& folder) {
  return folder->name.starts_with(kStandInPrefix) &&
         std::any_of(folder->children.begin(), folder->children.end(), [](const NodePtr& file) {
           return fid_of("_00000", file->name).value_or(0) % kFidStep == 1;
         });
}

struct Item {
  NodePtr content;
  NodePtr tags;
};

struct Shelf {
  std::map<std::string, Shelf> shelves;
  std::vector<NodePtr> files;  // in the order in which they claim their names

  std::shared_ptr<Node> as_folder(std::string name) const {
    auto folder = std::make_shared<Node>();
    folder->name = std::move(name);
    folder->is_folder = true;
    for (const auto& [shelf_name, shelf] : shelves)
      folder->children.push_back(shelf.as_folder(shelf_name));
    folder->children.insert(folder->children.end(), files.begin(), files.end());
    for (const NodePtr& child : folder->children)
      folder->time_ms = std::max(folder->time_ms, child->time_ms);
    settle_names(folder->children, {});
    return folder;
  }
};

std::string_view sniff_ending(const Content& content) {
  Buffer start(std::min<uint64_t>(content.size(), 4));
  try {
    content.read(0, start);
  } catch (const ReadError&) {
    return "";
  }
  return ending_for_content(text_of(start));
}

class Librarian {
 public:
  explicit Librarian(const std::string& charset) : charset_(charset) {}

  NodePtr arrange(const Node& root) {
    notes_ = root.notes;
    std::vector<NodePtr> others;
    if (const Node* fids = folder_in(root, kFidsFolder)) gather(*fids);
    for (const NodePtr& child : root.children) {
      if (child->is_folder && child->name == kLostAndFound) {
        others.push_back(gather_lost(*child));
      } else if (!child->is_folder || child->name != kFidsFolder) {
        others.push_back(child);
      }
    }
    for (const auto& [fid, item] : items_) shelve(fid, item);
    PlaylistFlattener flattener(playables_);
    // The root playlist comes last, so that the budget goes to those that people made.
    for (auto playlist = playlists_.rbegin(); playlist != playlists_.rend(); ++playlist)
      flattener.fill(*playlist->second, playlist->first);
    const std::shared_ptr<Node> library = top_.as_folder(root.name);
    library->children.insert(library->children.end(), others.begin(), others.end());
    settle_names(library->children, {});
    library->time_ms = root.time_ms;
    library->notes = std::move(notes_);
    return with_references_written(library);
  }

 private:
  void keep_notes(const Node& node, std::string_view path) {
    for (const Note& note : node.notes)
      notes_.push_back({note.severity, fmt::format("{}: {}", path, note.text)});
  }

  void gather(const Node& fids) {
    keep_notes(fids, fids.name);
    for (const NodePtr& group : fids.children) {
      if (group->is_folder) {
        gather_group(*group, group->name);
      } else {
        put({kUnsortedFolder}, *group, group->name);
      }
    }
  }

  // `digits` is the name that gives its files' fids.
  void gather_group(const Node& group, std::string_view digits) {
    keep_notes(group, fmt::format("{}/{}", kFidsFolder, group.name));
    for (const NodePtr& file : group.children) {
      const uint32_t fid = file->is_folder ? 0 : fid_of(digits, file->name).value_or(0);
      NodePtr* slot = nullptr;
      if (fid >= kFidStep && fid % kFidStep <= 1) {
        Item& item = items_[fid - fid % kFidStep];
        slot = fid % kFidStep == 0 ? &item.content : &item.tags;
      }
      if (slot != nullptr && !*slot) {
        *slot = file;
      } else {
        put({kUnsortedFolder, group.name}, *file, file->name);
      }
    }
  }

  // Returns what is left of lost+found. A lost group's number is lost with it, so its tunes get
  // fids that no playlist has.
  NodePtr gather_lost(const Node& lost) {
    auto rest = std::make_shared<Node>(lost);
    rest->children.clear();
    uint32_t spare_group = 0xFFFFF;
    for (const NodePtr& folder : lost.children) {
      if (is_lost_fids(folder)) {
        gather(*folder);
      } else if (is_lost_group(folder)) {
        gather_group(*folder, fmt::format("_{:05x}", spare_group--));
      } else {
        rest->children.push_back(folder);
      }
    }
    return rest;
  }

  // A tag as one line of UTF-8.
  std::string clean(std::string_view value, std::string_view otherwise) const {
    const std::string utf8 =
        charset_.to_utf8(trim(value.substr(0, value.find_last_not_of('\0') + 1)));
    std::string text;
    for (std::string_view rest = utf8; !rest.empty() && text.size() < 1024;) {
      const std::optional<char32_t> character = take_character(rest);
      append_character(text, character && !is_control(*character) ? *character : U'_');
    }
    return text.empty() ? std::string(otherwise) : text;
  }

  std::shared_ptr<Node> put(std::initializer_list<std::string_view> folders, const Node& file,
                            std::string_view name) {
    Shelf* shelf = &top_;
    for (const std::string_view folder : folders)
      shelf = &shelf->shelves[fit_name(as_path_step(folder))];
    auto copy = std::make_shared<Node>(file);
    copy->name = fit_name(as_path_step(name));
    shelf->files.push_back(copy);
    return copy;
  }

  void shelve(uint32_t fid, const Item& item) {
    const std::optional<std::string> text =
        item.tags ? item.tags->content.read_whole(kLargestTagsOrPlaylist) : std::nullopt;
    const Tags tags(text.value_or(""));
    const std::string number = fmt::format("{:08x}", fid);
    const std::string type = clean(tags.text("type"), "");
    std::shared_ptr<Node> node;
    if (type == "playlist") {
      node = shelve_playlist(fid, item, tags, number);
    } else if (item.content && type == "taxi") {
      node = put({"Taxi"}, *item.content, clean(tags.text("title"), number));
    } else if (item.content && (type == "tune" || !ending_for_codec(tags.text("codec")).empty())) {
      node = shelve_tune(*item.content, tags, number);
    }
    if (node) {
      for (const Note& note : item.tags->notes)
        node->notes.push_back({note.severity, "its tags: " + note.text});
    } else {
      node = shelve_unsorted(item, number);
    }
    if (!node || (type == "playlist" && !playables_.contains(fid))) return;
    Playable& playable = playables_[fid];
    playable.generation = tags.number("fid_generation");
    if (playable.members) return;
    node->anchor = fid;
    playable.path_bytes =
        node->name.size() + tags.text("artist").size() + tags.text("source").size();
    const std::optional<uint64_t> duration = tags.number("duration");
    const std::string artist = clean(tags.text("artist"), "");
    playable.description = std::make_shared<const std::string>(
        fmt::format("{},{}{}{}", duration ? std::to_string(*duration / 1000) : "-1", artist,
                    artist.empty() ? "" : " - ", clean(tags.text("title"), number)));
  }

  std::shared_ptr<Node> shelve_tune(const Node& content, const Tags& tags,
                                    const std::string& number) {
    const std::string title = clean(tags.text("title"), "");
    const std::string artist = clean(tags.text("artist"), "");
    const std::string album = clean(tags.text("source"), "");
    if (title.empty() && artist.empty() && album.empty()) return nullptr;
    std::string_view ending = ending_for_codec(tags.text("codec"));
    if (ending.empty()) ending = sniff_ending(content.content);
    const uint64_t track = tags.number("tracknr").value_or(0);
    return put(
        {artist.empty() ? "Unknown Artist" : artist, album.empty() ? "Unknown Album" : album},
        content,
        fmt::format("{}{}{}", track == 0 ? "" : fmt::format("{:02} ", track),
                    title.empty() ? number : title, ending));
  }

  std::shared_ptr<Node> shelve_playlist(uint32_t fid, const Item& item, const Tags& tags,
                                        const std::string& number) {
    const bool in_tag = !item.content || item.content->content.size() == 0;
    const std::optional<std::string> bytes =
        in_tag ? unescape_playlist(tags.text("playlist"))
               : item.content->content.read_whole(kLargestTagsOrPlaylist);
    std::optional<std::vector<PlaylistMember>> members =
        bytes ? decode_playlist(*bytes) : std::nullopt;
    if (!members) return nullptr;
    playables_[fid].members = std::move(members);
    Node playlist = item.content ? *item.content : Node{};
    if (!item.content) playlist.time_ms = item.tags->time_ms;
    return playlists_[fid] =
               put({kPlaylistsFolder}, playlist, clean(tags.text("title"), number) + ".m3u8");
  }

  // Returns the content's node, if there is any.
  std::shared_ptr<Node> shelve_unsorted(const Item& item, const std::string& number) {
    if (item.tags) {
      put({kUnsortedFolder}, *item.tags, number + ".tags")
          ->notes.push_back(
              {Severity::warning, item.content
                                      ? "these tags do not describe a tune, a playlist or a file"
                                      : "no content goes with these tags"});
    }
    if (!item.content) return nullptr;
    return put({kUnsortedFolder}, *item.content,
               fmt::format("{}{}", number, sniff_ending(item.content->content)));
  }

  Charset charset_;
  std::map<uint32_t, Item> items_;
  std::map<uint32_t, Playable> playables_;
  std::map<uint32_t, std::shared_ptr<Node>> playlists_;
  Shelf top_;
  std::vector<Note> notes_;
};

}  // namespace

bool has_library(const Node& root) {
  const Node* lost = folder_in(root, kLostAndFound);
  return folder_in(root, kFidsFolder) != nullptr ||
         (lost != nullptr &&
          std::any_of(lost->children.begin(), lost->children.end(), is_lost_fids));
}

NodePtr library_of(const NodePtr& root, const LibraryOptions& options, Reporter& /*reporter*/) {
  return Librarian(options.charset).arrange(*root);
}

}  // namespace omfs
