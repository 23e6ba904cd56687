#include "translator/karma/items.h"

#include "engine/read/lost_and_found.h"
#include "translator/tree/bulk_read.h"

namespace omfs {
namespace {

constexpr uint32_t kGroupStep = 0x1000;
constexpr size_t kMostVersionsCompared = 256;

// Without the " (2)" of a name that was taken.
std::string_view own_name(const Node& node) {
  const std::string_view name = node.name;
  return name.ends_with(')') ? name.substr(0, name.rfind(" (")) : name;
}

std::optional<uint32_t> number_of_file(const Node& node) {
  const std::optional<uint32_t> number =
      node.is_folder ? std::nullopt : number_in_group(own_name(node));
  return number && *number % kFidStep <= 1 ? number : std::nullopt;
}

bool is_group(const Node& folder) {
  if (number_of_group(own_name(folder))) return true;
  return (folder.name.starts_with(kStandInPrefix) || is_lost_and_found(folder)) &&
         std::any_of(folder.children.begin(), folder.children.end(), [](const NodePtr& file) {
           return number_of_file(*file).value_or(0) % kFidStep == 1;
         });
}

class Gatherer {
 public:
  void visit(const Node& folder, uint32_t volume) {
    if (folder.name.starts_with(kOlderVolumePrefix)) volume = ++older_volumes_;
    const bool group = is_group(folder);
    const std::optional<uint32_t> known = number_of_group(own_name(folder));
    if (group && !known) spare_group_ -= kGroupStep;
    for (const NodePtr& child : folder.children) {
      const std::optional<uint32_t> low = group ? number_of_file(*child) : std::nullopt;
      const uint32_t number = low ? known.value_or(spare_group_) + *low : 0;
      if (number >= kFidStep) {
        Versions& versions =
            slots_[{volume, child->origin == Origin::deleted, !known, number - number % kFidStep}];
        (number % kFidStep == 0 ? versions.contents : versions.tag_files)
            .push_back({child, &folder});
      } else if (!child->is_folder &&
                 (child->origin == Origin::carved || child->name.starts_with(kCarvedPrefix))) {
        found_.carved.push_back(child);
      }
    }
    for (const NodePtr& child : folder.children) {
      if (child->is_folder) visit(*child, volume);
    }
  }

  FoundItems finish(Reporter& reporter) {
    read_tags(reporter);
    for (auto& [slot, versions] : slots_) pair_up(slot, versions);
    std::stable_partition(found_.items.begin(), found_.items.end(), [](const LibraryItem& item) {
      return item.holds_fid && item.volume == 0;
    });
    return std::move(found_);
  }

 private:
  struct Slot {
    uint32_t volume;
    bool deleted;
    bool made_up;
    uint32_t number;

    bool operator<(const Slot& other) const {
      return std::tie(volume, deleted, made_up, number) <
             std::tie(other.volume, other.deleted, other.made_up, other.number);
    }
  };

  struct File {
    NodePtr node;
    const Node* folder;
    Tags tags = {};
  };

  struct Versions {
    std::vector<File> contents;
    std::vector<File> tag_files;
  };

  void read_tags(Reporter& reporter) {
    std::vector<Wanted> wanted;
    std::vector<File*> into;
    for (auto& [slot, versions] : slots_) {
      for (File& file : versions.tag_files) {
        const Content& content = file.node->content;
        if (content.size() > kLargestTagsOrPlaylist) continue;
        wanted.push_back({&content, content.size()});
        into.push_back(&file);
      }
    }
    read_each(wanted, "reading tags", reporter, [&](size_t index, std::optional<ConstBytes> bytes) {
      if (bytes) into[index]->tags = Tags(text_of(*bytes));
      if (!bytes && into[index]->node->origin != Origin::deleted) ++found_.unread_tag_files;
    });
  }

  // A fid is used again and again, so tags that are not plainly the content's must fit its length.
  static bool belong_together(const Slot& slot, const File& content, const File& tag_file) {
    const uint64_t size = content.node->content.size();
    return (!slot.deleted && content.folder == tag_file.folder) ||
           tag_file.tags.number("length").value_or(size) == size ||
           (size == 0 && tag_file.tags.text("type") == "playlist");
  }

  void pair_up(const Slot& slot, Versions& versions) {
    bool fid_is_free = !slot.made_up;
    const auto add = [&](NodePtr content, File tag_file) {
      found_.items.push_back({slot.volume, slot.deleted, slot.number,
                              std::exchange(fid_is_free, false), std::move(content),
                              std::move(tag_file.node), std::move(tag_file.tags)});
    };
    const std::span<File> compared =
        std::span(versions.tag_files)
            .first(std::min(versions.tag_files.size(), kMostVersionsCompared));
    for (const File& content : versions.contents) {
      const auto match = std::find_if(compared.begin(), compared.end(), [&](const File& tag_file) {
        return tag_file.node && belong_together(slot, content, tag_file);
      });
      add(content.node, match == compared.end() ? File{} : std::exchange(*match, {}));
    }
    for (File& tag_file : versions.tag_files) {
      if (tag_file.node) add(nullptr, std::move(tag_file));
    }
  }

  std::map<Slot, Versions> slots_;
  FoundItems found_;
  uint32_t older_volumes_ = 0;
  uint32_t spare_group_ = 0;  // counts down from the last there can be
};

}  // namespace

bool is_lost_and_found(const Node& node) {
  return node.is_folder && own_name(node) == kLostAndFound;
}

bool is_fids_folder(const Node& node) { return node.is_folder && node.name == kFidsFolder; }

bool holds_group(const Node& folder) {
  return folder.is_folder &&
         (is_group(folder) || std::any_of(folder.children.begin(), folder.children.end(),
                                          [](const NodePtr& node) { return holds_group(*node); }));
}

bool holds_carved_tune(const Node& node) {
  return (node.origin == Origin::carved && is_tune_ending(ending_of(node.name))) ||
         std::any_of(node.children.begin(), node.children.end(),
                     [](const NodePtr& child) { return holds_carved_tune(*child); });
}

FoundItems find_items(const Node& root, Reporter& reporter) {
  Gatherer gatherer;
  // By name, so fids0 has the first claim.
  for (const NodePtr& child : root.children) {
    if (is_fids_folder(*child) || is_lost_and_found(*child)) gatherer.visit(*child, 0);
  }
  return gatherer.finish(reporter);
}

}  // namespace omfs
