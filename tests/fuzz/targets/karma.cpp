#include "engine/base/text.h"
#include "tests/fuzz/harness.h"
#include "translator/karma/library.h"
#include "translator/tree/listing.h"

namespace omfs::test {
namespace {

std::shared_ptr<Node> add(Node& folder, std::string name, bool is_folder) {
  auto node = std::make_shared<Node>();
  node->name = std::move(name);
  node->is_folder = is_folder;
  folder.children.push_back(node);
  return node;
}

}  // namespace

// The input is split at each 0x1E into content and tags, content and tags, and so on. The first
// four items are live, and the same fids then come again in lost+found, every other one deleted.
void fuzz_karma(ConstBytes input) {
  const auto root = std::make_shared<Node>();
  root->is_folder = true;
  const std::shared_ptr<Node> live = add(*add(*root, "fids0", true), "_00000", true);
  const std::shared_ptr<Node> lost = add(*add(*root, "lost+found", true), "_00000", true);
  const std::vector<std::string_view> parts =
      split(text_of(input.first(std::min<size_t>(input.size(), 4096))), '\x1E');
  size_t files = 0;
  for (size_t i = 0; i < std::min<size_t>(parts.size(), 16); ++i) {
    if (parts[i] == "-") continue;
    const std::shared_ptr<Node> file =
        add(i < 8 ? *live : *lost, fmt::format("{:03x}", 0x100 + i / 2 % 4 * 16 + i % 2), false);
    file->content = Content::of_text(parts[i]);
    file->origin = i >= 8 && i % 4 < 2 ? Origin::deleted : Origin::listed;
    file->notes = {{Severity::loss, "is counted"}};
    ++files;
  }
  Log log;
  const Listing listing(library_of(root, {.charset = "CP1252", .salvage = true}, log));
  require(listing.totals().bytes < 40 * kMiB, "a small library unfolded");
  for (uint32_t item = 1; item < listing.size(); ++item) {
    const Node& node = listing.node(item);
    require(is_path_step(node.name) && node.name[0] != '.', "a name is hidden, or leads out");
    require(node.origin != Origin::deleted || listing.path(item).starts_with("lost+found/"),
            "a deleted file passes as live");
    files -= static_cast<size_t>(
        std::count_if(node.notes.begin(), node.notes.end(),
                      [](const Note& note) { return note.text.ends_with("is counted"); }));
  }
  require(files == 0, "a file or its loss vanished");
}

}  // namespace omfs::test
