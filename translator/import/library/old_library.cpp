#include "translator/import/library/old_library.h"

#include <array>

#include "engine/base/error.h"
#include "engine/base/text.h"

namespace omfs {
namespace {

constexpr uint64_t kLargestIndex = 256 * kMiB;

constexpr auto kChangedByPlaying =
    std::to_array<std::string_view>({"play_last", "play_count", "marked", "bpm", "rms", "stddev",
                                     "normalisation", "profile", "profiler_version"});

class Reader {
 public:
  Reader(const Editor& editor, std::string_view image, Reporter& reporter)
      : editor_(editor), image_(image), reporter_(reporter) {}

  OldLibrary read() {
    if (const std::optional<NodeId> fids = find(kRootId, kFidsFolder, true)) {
      for (const NodeId group : editor_.list(*fids)) read_group(group);
    }
    const std::optional<NodeId> folder = find(kRootId, kIndexFolder, true);
    if (const std::optional<NodeId> index = folder ? find(*folder, kIndexFile, false) : folder)
      read_index(*index);
    for (auto& [fid, item] : old_.items) {
      if (fid == kRootPlaylistFid || item.tags.text("type") == "playlist") read_members(item);
    }
    return std::move(old_);
  }

 private:
  void require_kind(NodeId id, bool is_folder) const {
    if (editor_.entry(id).is_folder == is_folder) return;
    throw Error(
        "{}: its '{}' is a {}, which a library cannot use, and nothing was changed; rename it "
        "through omfs-mount -o rw",
        image_, editor_.entry(id).name, is_folder ? "file" : "folder");
  }

  std::optional<NodeId> find(NodeId folder, std::string_view name, bool is_folder) const {
    const std::optional<NodeId> id = editor_.find(folder, name);
    if (id) require_kind(*id, is_folder);
    return id;
  }

  std::optional<std::string> bytes_in(NodeId file, uint64_t most) {
    if (editor_.entry(file).size > most) return std::nullopt;
    Buffer bytes(editor_.entry(file).size);
    editor_.read(file, 0, bytes);
    reporter_.progress("reading the library", done_ += bytes.size(), 0);
    return std::string(text_of(bytes));
  }

  void read_group(NodeId group) {
    const std::optional<uint32_t> high = number_of_group(editor_.entry(group).name);
    if (!high) return;
    require_kind(group, true);
    for (const NodeId file : editor_.list(group)) {
      const std::optional<uint32_t> low = number_in_group(editor_.entry(file).name);
      if (!low) continue;
      const uint32_t fid = *high + *low - *low % kFidStep;
      old_.fids_in_use.insert(fid);
      if (*low % kFidStep > 1 || fid == 0) continue;
      require_kind(file, false);
      if (*low % kFidStep == 0) {
        old_.items[fid].content = file;
      } else {
        old_.items[fid].tags = Tags(bytes_in(file, kLargestTagsOrPlaylist).value_or(""));
      }
    }
  }

  void warn(const std::string& text) {
    reporter_.report(Severity::warning, fmt::format("{}: {}", image_, text));
  }

  void read_index(NodeId file) {
    old_.index = bytes_in(file, kLargestIndex).value_or("");
    const std::optional<Smalldb> index = decode_smalldb(bytes_of(old_.index));
    if (!index) return warn("var/smalldb cannot be read, so the tag files alone make the new one");
    for (const auto& [fid, row] : index->rows) {
      old_.fids_in_use.insert(fid);
      if (const auto item = old_.items.find(fid); item != old_.items.end())
        merge(row, item->second);
    }
    const auto revived = std::count_if(index->deleted.begin(), index->deleted.end(), [&](auto fid) {
      return old_.items.contains(fid) && !old_.items.at(fid).tags.values().empty();
    });
    if (revived != 0) {
      warn(
          fmt::format("the new index lists again {} that the old one had as deleted, whose tag "
                      "files are still there",
                      format_count(static_cast<uint64_t>(revived), "item")));
    }
  }

  void merge(const Tags& row, StockItem& item) const {
    const Tags before = item.tags;
    const auto number = [](const Tags& tags, std::string_view key) {
      return tags.number(key).value_or(0);
    };
    if (before.values().empty()) {
      if (item.content && editor_.entry(*item.content).size == number(row, "length"))
        item.tags = row;
    } else if (number(row, "fid_generation") == number(before, "fid_generation")) {
      const bool played_since = number(row, "play_last") > number(before, "play_last");
      for (const std::string_view key : kChangedByPlaying) {
        if (!row.text(key).empty() && (played_since || before.text(key).empty()))
          item.tags.set(key, row.text(key));
      }
    }
    item.tags_changed = item.tags != before;
  }

  void read_members(StockItem& item) {
    const std::optional<std::string> bytes = item.content && editor_.entry(*item.content).size != 0
                                                 ? bytes_in(*item.content, kLargestTagsOrPlaylist)
                                                 : unescape_binary(item.tags.text("playlist"));
    if (bytes) item.members = decode_playlist(*bytes);
    if (!item.members) return;
    for (const PlaylistMember member : *item.members) old_.fids_in_use.insert(member.fid);
    // An import was killed between a playlist and its tags.
    const std::string_view copy = item.tags.text("playlist");
    item.members_changed = !copy.empty() && decode_playlist(unescape_binary(copy)) != item.members;
  }

  const Editor& editor_;
  std::string_view image_;
  Reporter& reporter_;
  OldLibrary old_;
  uint64_t done_ = 0;
};

}  // namespace

OldLibrary read_old_library(const Editor& editor, std::string_view image, Reporter& reporter) {
  return Reader(editor, image, reporter).read();
}

}  // namespace omfs
