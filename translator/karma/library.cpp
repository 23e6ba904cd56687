#include "translator/karma/library.h"

#include <fmt/core.h>

#include "engine/base/text.h"
#include "engine/format/internal/media.h"
#include "translator/karma/items.h"
#include "translator/karma/playlists.h"
#include "translator/karma/shelves.h"
#include "translator/karma/tag_names.h"
#include "translator/karma/tune/tune.h"
#include "translator/tree/bulk_read.h"
#include "translator/tree/listing.h"
#include "translator/tree/references.h"

namespace omfs {
namespace {

enum class Kind { unsorted, tune, taxi, playlist };

// An item, and what its tags and its content have shown it to be.
struct Sorted : LibraryItem {
  Kind kind = Kind::unsorted;
  std::string_view ending = {};
  std::vector<PlaylistMember> members = {};
  bool by_inner_tags = false;
  std::string carved_name = {};
  std::shared_ptr<Node> node = {};  // on its shelf

  std::string untitled() const {
    return carved_name.empty() ? fmt::format("{:08x}", number) : carved_name;
  }

  void become_playlist(std::string_view bytes) {
    std::optional<std::vector<PlaylistMember>> decoded = decode_playlist(bytes);
    kind = decoded ? Kind::playlist : Kind::unsorted;
    if (decoded) members = std::move(*decoded);
  }
};

uint64_t readable_start(const Content& content) {
  if (content.size() == 0) return 0;
  const Content::Run first = content.run_at(0, kMediaStartBytes);
  return first.offset == kNone ? 0 : first.bytes.length;
}

class Librarian {
 public:
  Librarian(const LibraryOptions& options, Reporter& reporter)
      : options_(options), charset_(options.charset), reporter_(reporter) {}

  std::shared_ptr<Node> arrange(const Node& root) {
    FoundItems found = find_items(root, reporter_);
    for (LibraryItem& item : found.items)
      sort_by_tags(items_.emplace_back(Sorted{std::move(item)}));
    read_contents();
    if (options_.salvage) read_inner_tags(found.carved);
    for (Sorted& item : items_) shelve(item);
    fill_playlists();
    std::shared_ptr<Node> library = shelves_.assemble(root);
    if (found.unread_tag_files != 0) {
      library->notes.push_back(
          {Severity::warning,
           fmt::format("{} cannot be read, so tunes may be missing from their folders; look in {}/",
                       format_count(found.unread_tag_files, "tag file"), kUnsortedFolder)});
    }
    return library;
  }

 private:
  void sort_by_tags(Sorted& item) const {
    const std::string type = clean_tag(item.tags.text("type"), charset_);
    const std::string_view ending = ending_for_codec(item.tags.text("codec"));
    if (type == "playlist") {
      item.kind = Kind::playlist;
      if (item.content && item.content->content.size() != 0) return;
      const std::string bytes = unescape_binary(item.tags.text("playlist"));
      item.become_playlist(bytes);
      // Its members are lost, so it must not pass for an empty one.
      if (!item.content && bytes.empty() && item.tags.number("length") > 4U)
        item.kind = Kind::unsorted;
    } else if (item.content && type == "taxi") {
      item.kind = Kind::taxi;
    } else if (item.content && (type == "tune" || !ending.empty()) && names_a_tune(item.tags)) {
      item.kind = Kind::tune;
      item.ending = ending;
    }
  }

  // Playlists, and the starts of the files whose tags give no ending.
  void read_contents() {
    std::vector<Wanted> wanted;
    std::vector<Sorted*> owners;
    for (Sorted& item : items_) {
      if (!item.content || item.kind == Kind::taxi || !item.ending.empty()) continue;
      const Content& content = item.content->content;
      if (item.kind == Kind::playlist && content.size() > kLargestTagsOrPlaylist)
        item.kind = Kind::unsorted;
      const uint64_t length =
          item.kind == Kind::playlist ? content.size() : readable_start(content);
      if (length == 0) continue;
      wanted.push_back({&content, length});
      owners.push_back(&item);
    }
    read_each(wanted, "reading playlists", reporter_,
              [&](size_t index, std::optional<ConstBytes> bytes) {
                Sorted& item = *owners[index];
                if (item.kind == Kind::playlist)
                  item.become_playlist(bytes ? text_of(*bytes) : "?");
                if (bytes) item.ending = ending_for_content(*bytes);
              });
  }

  void read_inner_tags(std::span<const NodePtr> carved) {
    for (const NodePtr& file : carved) {
      items_.push_back({{.deleted = file->origin == Origin::deleted, .content = file}});
      items_.back().carved_name = file->name.substr(0, file->name.find('.'));
    }
    std::vector<Sorted*> untagged;
    uint64_t total = 0;
    for (Sorted& item : items_) {
      if (item.kind != Kind::unsorted || !item.content) continue;
      untagged.push_back(&item);
      total += item.content->content.size();
    }
    uint64_t done = 0;
    const auto content_at = [&](size_t index) -> const Content& {
      return untagged[index]->content->content;
    };
    for (const uint32_t index : order_on_disk(untagged.size(), content_at)) {
      Sorted* item = untagged[index];
      reporter_.progress("reading the tags inside tunes", done, total);
      done += item->content->content.size();
      Tags tags = tags_inside(item->content->content, options_.charset);
      if (!names_a_tune(tags)) continue;
      item->kind = Kind::tune;
      item->ending = ending_for_codec(tags.text("codec"));
      item->tags = std::move(tags);
      item->by_inner_tags = true;
    }
    // Carved data that names no tune stays where it is.
    std::erase_if(items_, [](const Sorted& item) {
      return !item.carved_name.empty() && !item.by_inner_tags;
    });
  }

  std::shared_ptr<Node> put_unsorted(const Sorted& item, const Node& file,
                                     std::string_view ending) {
    const std::array path{std::string(kUnsortedFolder), item.untitled().append(ending)};
    return shelves_.put(path, file, item.belongs_in_lost_and_found());
  }

  void shelve(Sorted& item) {
    shelves_.take(item.content);
    shelves_.take(item.tag_file);
    const bool tag_file_used = item.kind != Kind::unsorted && !item.by_inner_tags;
    if (item.tag_file && !tag_file_used) {
      put_unsorted(item, *item.tag_file, ".tags")
          ->notes.push_back(
              {Severity::warning, item.content
                                      ? "these tags do not describe a tune, a playlist or a file"
                                      : "no content goes with these tags"});
    }
    if (item.kind == Kind::unsorted) {
      if (item.content) item.node = put_unsorted(item, *item.content, item.ending);
      return;
    }
    item.node = shelves_.put(shelf_path(item.tags, item.untitled(), item.ending, charset_),
                             item.content ? *item.content : *item.tag_file,
                             item.belongs_in_lost_and_found());
    if (!item.content) item.node->notes.clear();
    if (tag_file_used) {
      for (const Note& note : item.tag_file->notes)
        item.node->notes.push_back({note.severity, "its tags: " + note.text});
    } else {
      item.node->notes.push_back(
          {Severity::warning,
           fmt::format("is named by the tags inside it, as {} has no usable tag file",
                       item.untitled())});
    }
  }

  Playable playable_of(const Sorted& item) const {
    const std::optional<uint64_t> duration = item.tags.number("duration");
    const std::string artist = clean_tag(item.tags.text("artist"), charset_);
    return {std::make_shared<const std::string>(
                fmt::format("{},{}{}{}", duration ? std::to_string(*duration / 1000) : "-1", artist,
                            artist.empty() ? "" : " - ",
                            clean_tag(item.tags.text("title"), charset_, item.untitled()))),
            item.node->name.size() + artist.size() + item.tags.text("source").size(), std::nullopt};
  }

  // A playlist lists items of its own volume, and only a deleted one lists deleted ones.
  uint32_t anchor_of(const Sorted& playlist, PlaylistMember member) const {
    for (const bool deleted : {playlist.deleted, false}) {
      const auto holder = anchors_.find({playlist.volume, deleted, member.fid});
      if (holder == anchors_.end()) continue;
      const std::optional<uint64_t> generation =
          items_[holder->second - 1].tags.number("fid_generation");
      if (member.generation == 0 || generation.value_or(member.generation) == member.generation)
        return holder->second;
    }
    return 0;
  }

  void fill_playlists() {
    std::vector<Playable> playables(items_.size() + 1);
    std::vector<uint32_t> playlists;
    for (uint32_t anchor = 1; anchor <= items_.size(); ++anchor) {
      const Sorted& item = items_[anchor - 1];
      if (item.kind == Kind::playlist) playlists.push_back(anchor);
      const bool is_broken_playlist =
          item.kind == Kind::unsorted && item.tags.text("type") == "playlist";
      if (!item.node || !item.holds_fid || is_broken_playlist) continue;
      anchors_[{item.volume, item.deleted, item.number}] = anchor;
      if (item.kind == Kind::playlist) continue;
      item.node->anchor = anchor;
      playables[anchor] = playable_of(item);
    }
    for (const uint32_t anchor : playlists) {
      std::vector<uint32_t>& members = playables[anchor].members.emplace();
      for (const PlaylistMember member : items_[anchor - 1].members)
        members.push_back(anchor_of(items_[anchor - 1], member));
    }
    // The budget goes first to the playlists that people made and kept.
    std::stable_partition(playlists.begin(), playlists.end(), [&](uint32_t anchor) {
      return !items_[anchor - 1].deleted && items_[anchor - 1].number != kRootPlaylistFid;
    });
    PlaylistFlattener flattener(playables);
    for (const uint32_t anchor : playlists) {
      const Sorted& item = items_[anchor - 1];
      flattener.fill(*item.node, anchor, item.belongs_in_lost_and_found() ? "../../" : "../");
    }
  }

  const LibraryOptions& options_;
  Charset charset_;
  Reporter& reporter_;
  std::vector<Sorted> items_;  // each one's anchor is its index and 1
  std::map<std::tuple<uint32_t, bool, uint32_t>, uint32_t> anchors_;  // by volume, deleted and fid
  Shelves shelves_;
};

void note_losses_of(const NodePtr& volume, Node& library) {
  const Listing listing(volume);
  for (uint32_t index = 0; index < listing.size(); ++index) {
    for (const Note& note : listing.node(index).notes) {
      if (note.severity != Severity::loss) continue;
      library.notes.push_back(
          {note.severity, fmt::format("outside the library, {}/{}: {}", volume->name,
                                      listing.path(index), note.text)});
    }
  }
}

}  // namespace

bool has_library(const Node& root) {
  return std::any_of(root.children.begin(), root.children.end(), [](const NodePtr& child) {
    return is_fids_folder(*child) || (is_lost_and_found(*child) && holds_group(*child));
  });
}

NodePtr library_of(const NodePtr& root, const LibraryOptions& options, Reporter& reporter) {
  const std::shared_ptr<Node> library = Librarian(options, reporter).arrange(*root);
  for (const NodePtr& volume : options.left_out) note_losses_of(volume, *library);
  return with_references_written(library);
}

}  // namespace omfs
