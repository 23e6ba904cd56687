#include "translator/import/archive/udf_listing.h"

#include <set>

#include "engine/base/limits.h"
#include "engine/base/text.h"

namespace omfs {
namespace {

// Tags and offsets are those of ECMA-167, parts 3 and 4.
enum Tag : uint16_t {
  kAnchor = 2,
  kPartition = 5,
  kLogicalVolume = 6,
  kFileSet = 256,
  kIdentifier = 257,
  kFileEntry = 261,
  kExtendedFileEntry = 266
};

constexpr uint64_t kBlock = 2048;
constexpr uint64_t kAnchorBlock = 256;
constexpr uint64_t kMostDescriptors = 64;
constexpr size_t kIdentifierSize = 38;
constexpr uint8_t kFolderType = 4;
constexpr uint8_t kFileType = 5;
constexpr uint8_t kDeletedOrParent = 0x0C;

std::string decode_name(ConstBytes bytes) {
  std::string name;
  const size_t width = !bytes.empty() && bytes[0] == 16 ? 2 : 1;
  for (size_t at = 1; at + width <= bytes.size(); at += width) {
    const char32_t unit = width == 2 ? load_be<uint16_t>(bytes, at) : bytes[at];
    append_character(name, unit >= 0xD800 && unit < 0xE000 ? U'\uFFFD' : unit);
  }
  return name;
}

class UdfWalk {
 public:
  explicit UdfWalk(JoinedStream& disc) : disc_(disc), budget_(disc.size()) {}

  std::optional<std::vector<UdfFile>> list() {
    if (!find_root()) return std::nullopt;
    while (!waiting_.empty()) {
      const auto [block, path] = std::move(waiting_.back());
      waiting_.pop_back();
      if (!visit(block, path)) return std::nullopt;
    }
    return std::move(files_);
  }

 private:
  Buffer read_block(uint64_t number) {
    Buffer block = disc_.read_at(number * kBlock, kBlock);
    block.resize(kBlock);
    return block;
  }

  static uint16_t tag_of(ConstBytes descriptor) { return load_le<uint16_t>(descriptor, 0); }

  bool find_root() {
    const Buffer anchor = read_block(kAnchorBlock);
    if (tag_of(anchor) != kAnchor) return false;
    std::optional<uint64_t> file_set;
    const uint64_t count = std::min(load_le<uint32_t>(anchor, 16) / kBlock, kMostDescriptors);
    for (uint64_t index = 0; index < count; ++index) {
      const Buffer block = read_block(load_le<uint32_t>(anchor, 20) + index);
      if (tag_of(block) == kPartition) partition_ = load_le<uint32_t>(block, 188);
      if (tag_of(block) == kLogicalVolume && load_le<uint32_t>(block, 268) == 1 && block[440] == 1)
        file_set = load_le<uint32_t>(block, 252);
    }
    if (!file_set) return false;
    const Buffer block = read_block(partition_ + *file_set);
    waiting_.emplace_back(load_le<uint32_t>(block, 404), "");
    return tag_of(block) == kFileSet;
  }

  bool visit(uint64_t block, const std::string& path) {
    const Buffer entry = read_block(partition_ + block);
    if (tag_of(entry) != kFileEntry && tag_of(entry) != kExtendedFileEntry) return false;
    const auto size = load_le<uint64_t>(entry, 56);
    if (entry[27] == kFileType) files_.push_back({path, size});
    if (entry[27] != kFolderType) return true;
    if (!folders_.insert(block).second || path.size() > kMaxPathBytes || !spend(size)) return false;
    const Buffer content = content_of(entry, size);
    return content.size() == size && add_members(content, path);
  }

  Buffer content_of(ConstBytes entry, uint64_t size) {
    const size_t lengths_at = tag_of(entry) == kFileEntry ? 168 : 208;
    const Range area = intersection({lengths_at + 8 + load_le<uint32_t>(entry, lengths_at),
                                     load_le<uint32_t>(entry, lengths_at + 4)},
                                    {0, kBlock});
    if (area.length == 0) return {};
    const ConstBytes extents = entry.subspan(area.start, area.length);
    const int form = entry[34] & 7;
    if (form == 3) return {extents.begin(), extents.end()};
    Buffer content;
    const size_t width = form == 0 ? 8 : 16;
    for (size_t at = 0; form < 2 && at + width <= extents.size(); at += width) {
      const Buffer part =
          disc_.read_at((partition_ + load_le<uint32_t>(extents, at + 4)) * kBlock,
                        std::min<uint64_t>(load_le<uint32_t>(extents, at), size - content.size()));
      content.insert(content.end(), part.begin(), part.end());
    }
    return content;
  }

  bool add_members(ConstBytes content, const std::string& folder) {
    while (content.size() >= kIdentifierSize) {
      const Range name{kIdentifierSize + load_le<uint16_t>(content, 36), content[19]};
      if (tag_of(content) != kIdentifier || name.end() > content.size() || !spend(folder.size()))
        return false;
      if ((content[18] & kDeletedOrParent) == 0) {
        waiting_.emplace_back(load_le<uint32_t>(content, 24),
                              (folder.empty() ? "" : folder + '/') +
                                  decode_name(content.subspan(name.start, name.length)));
      }
      content = content.subspan(std::min(round_up(name.end(), 4), content.size()));
    }
    return true;
  }

  bool spend(uint64_t bytes) {
    if (bytes > budget_) return false;
    budget_ -= bytes;
    return true;
  }

  JoinedStream& disc_;
  uint64_t budget_;  // a listing cannot outgrow the disc, however its folders overlap
  uint64_t partition_ = 0;
  std::vector<std::pair<uint64_t, std::string>> waiting_;  // blocks of entries, and their paths
  std::set<uint64_t> folders_;
  std::vector<UdfFile> files_;
};

}  // namespace

std::optional<std::vector<UdfFile>> list_udf(JoinedStream& disc) { return UdfWalk(disc).list(); }

}  // namespace omfs
