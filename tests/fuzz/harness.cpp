#include "tests/fuzz/harness.h"

#include "engine/format/extent_table.h"
#include "engine/write/editor.h"
#include "translator/view/views.h"

namespace omfs::test {

void require(bool promise, const std::string& what) {
  if (!promise) throw std::logic_error(what);
}

void look_at(const DevicePtr& image, const ReadingOptions& options, std::string_view view_name) {
  Reporter silent;
  const Tree tree = open_tree(image, options, silent, FreeSpace::count);
  const Listing listing(tree.root);
  report_all_notes(listing, MissingBytes::report, silent);
  require(listing.totals().bytes < 300 * kMiB, "a small image unfolded");
  for (uint32_t item = 1; item < listing.size(); ++item)
    require(is_path_step(listing.node(item).name), "a name leads out of the tree");
  const ViewPtr view = Views(tree, options, {}, silent).get(std::string(view_name));
  for (uint64_t offset = 0; offset < view->size();) {
    const View::Span span = view->span_at(offset, kNone);
    Buffer bytes(std::min(span.length, kBlock));
    try {
      view->read(offset, bytes);
    } catch (const ReadError&) {
      require(!listing.node(span.item).content.missing().empty() || view_name != "tar",
              "an unreadable range was not reported");
    }
    offset += span.length;
  }
}

const Image& small_volume() {
  static const Image image = [] {
    const Item file{false, std::string(3000, 'x')};
    Image built = build_image({{"LIVE", file},
                               {"Live", file},
                               {"a", {true}},
                               {"a/b", {true}},
                               {"a/b/c", file},
                               {"gone", file},
                               {"live", {}}},
                              small_blocks(), kBlocks * kBlock);
    Reporter silent;
    const std::unique_ptr<Editor> editor = Editor::open(volume_of(built), silent);
    editor->unlink(kRootId, "gone");
    editor->close();
    return built;
  }();
  return image;
}

void apply_edits(ConstBytes edits, Bytes image) {
  for (; edits.size() >= 5; edits = edits.subspan(5)) {
    const uint8_t action = edits[0];
    const uint64_t address = edits[1] % (kBlocks - 1);
    const size_t offset = load_le<uint16_t>(edits, 2) % kBlock;
    for (uint64_t copy = 0; copy <= ((action & 1) != 0 ? 0 : 1); ++copy) {
      const Bytes block = image.subspan((address + copy) * kBlock, kBlock);
      const uint8_t kind = action >> 2 & 7;
      if (kind == 0) block[offset] = edits[4];
      if (kind >= 1 && kind <= 3) store_be<uint64_t>(block, round_down(offset, 8), edits[4] % 64);
      if (kind == 4) store_be<uint64_t>(block, round_down(offset, 8), ~uint64_t{edits[4] % 16U});
      if (kind == 5) fill_bytes(block, 0);
      if (kind == 6)
        store_bytes(block, 0, small_volume()->bytes().subspan(edits[4] % kBlocks * kBlock, kBlock));
      if (kind == 7) {
        encode_extent_table(block, SysblockType::continuation,
                            std::vector<Range>{{offset % 64, edits[4] % 8U}},
                            edits[4] < 128 ? kNone : edits[4] % 64);
        seal(block, address, SysblockType::continuation);
      }
      const std::optional<Header> header = decode_header(block);
      if (header && (action & 2) == 0) seal(block, address, header->type);
    }
  }
}

}  // namespace omfs::test
