#include "tests/fuzz/targets.h"

#include "engine/base/error.h"
#include "engine/base/text.h"
#include "engine/device/rescue_map.h"
#include "engine/device/swapped_device.h"
#include "engine/format/extent_table.h"
#include "engine/write/editor.h"
#include "tests/support/model.h"
#include "translator/view/views.h"

namespace omfs::test {
namespace {

constexpr uint64_t kBlock = 2048;
constexpr uint64_t kBlocks = 48;

void require(bool promise, const std::string& what) {
  if (!promise) throw std::logic_error(what);
}

// Reads the start of every region of a view.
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

// Random bytes would never get past the superblock, so the input edits this.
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

// Each edit is five bytes: what to do, a block, an offset and a value.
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

}  // namespace

void fuzz_volume(ConstBytes input) {
  if (input.empty()) return;
  const uint8_t flags = input[0];
  Image image = image_of(small_volume()->bytes());
  apply_edits(input.subspan(1), image->bytes());
  if ((flags & 0xF0) == 0x10) swap_words(image->bytes());
  if ((flags & 0xF0) == 0x20) image = image_of(image->bytes().first(input.back() * size_t{383}));
  ReadingOptions options;
  options.salvage = (flags & 4) != 0;
  try {
    look_at(image, options, kViewNames[flags & 3]);
  } catch (const Error&) {
    // Refusing is allowed, and a repair may still be possible.
  }
  try {
    repair(image);
  } catch (const Error&) {
    return;
  }
  const std::string faults = faults_of(image);
  require(faults.empty(), "a repair left: " + faults);
}

void fuzz_partitions(ConstBytes input) {
  if (input.size() < 2) return;
  Buffer bytes(kSectorSize);
  for (int copy = 0; copy < 2; ++copy)
    bytes.insert(bytes.end(), small_volume()->bytes().begin(), small_volume()->bytes().end());
  const ConstBytes table = input.subspan(2, std::min<size_t>(input.size() - 2, 64));
  const bool karma = (input[0] & 1) != 0;
  store_bytes(bytes, karma ? 270 : 446, table);
  store_le<uint16_t>(bytes, 510, karma ? 0xAB56 : 0xAA55);
  if ((input[0] & 2) != 0) swap_words(Bytes(bytes).first(kSectorSize));
  apply_edits(input.subspan(2 + table.size()), Bytes(bytes).subspan(kSectorSize));
  ReadingOptions options;
  options.salvage = (input[0] & 4) != 0;
  if ((input[0] & 8) != 0) options.volume.number = input[1] % 6;
  if ((input[0] & 16) != 0) options.volume.offset = input[1] * kSectorSize;
  try {
    look_at(image_of(bytes), options, "tar");
    open_partition(image_of(bytes), input[1] % 6);
  } catch (const Error&) {
    // Refusing is allowed.
  }
}

// The input is split at each 0x1E into content and tags, content and tags, and so on.
void fuzz_karma(ConstBytes input) {
  Model model{{"fids0", {true}}, {"fids0/_00000", {true}}};
  const std::vector<std::string_view> parts =
      split(text_of(input.first(std::min<size_t>(input.size(), 4096))), '\x1E');
  for (size_t i = 0; i < std::min<size_t>(parts.size(), 12); ++i) {
    if (parts[i] != "-")
      model[fmt::format("fids0/_00000/{:03x}", 0x100 + i / 2 * 16 + i % 2)] = {
          false, std::string(parts[i])};
  }
  ReadingOptions options;
  options.library = true;
  look_at(build_image(model, small_blocks(), 64 * kBlock), options, kViewNames[input.size() % 4]);
}

void fuzz_rescue_map(ConstBytes input) {
  try {
    uint64_t end = 0;
    for (const Range range : parse_rescue_map(text_of(input), "map").ranges()) {
      require(range.start >= end && range.end() > range.start, "the ranges overlap or wrap");
      end = range.end();
    }
  } catch (const Error&) {
    // Refusing is allowed.
  }
}

}  // namespace omfs::test
