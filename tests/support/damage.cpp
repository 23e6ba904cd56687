#include "tests/support/damage.h"

#include <fcntl.h>

#include "engine/base/error.h"
#include "translator/import/archive/byte_stream.h"

namespace omfs::test {

Image sample(const std::string& name) {
  const std::string path = fmt::format("{}/tests/images/{}.img.zst", OMFS_SOURCE_DIR, name);
  const StreamPtr stream =
      decompressed(std::make_shared<FileStream>(open_file(path, O_RDONLY), path));
  Buffer bytes;
  for (ConstBytes part = stream->next(); !part.empty(); part = stream->next())
    bytes.insert(bytes.end(), part.begin(), part.end());
  return std::make_shared<MemoryDevice>(name, std::move(bytes));
}

Entry entry_at(const Image& image, std::string_view path) {
  const Catalog catalog = check(image);
  for (uint32_t index = 0; index < catalog.entries.size(); ++index) {
    if (path_of(catalog.entries, index) == path) return catalog.entries[index];
  }
  throw Error("the image has no {}", path);
}

std::vector<uint64_t> sysblocks_of(const Image& image) {
  std::vector<uint64_t> addresses{volume_of(image).geometry.root_block};
  for (const Entry& entry : check(image).entries) {
    if (!entry.linked) continue;
    addresses.push_back(entry.block);
    addresses.insert(addresses.end(), entry.continuations.begin(), entry.continuations.end());
  }
  return addresses;
}

Bytes block_of(const Image& image, const Geometry& geometry, uint64_t block) {
  return image->bytes().subspan(geometry.offset_of(block), geometry.sysblock_size);
}

void edit_sysblock(const Image& image, uint64_t address, bool reseal,
                   const std::function<void(Bytes)>& edit) {
  const Geometry geometry = volume_of(image).geometry;
  for (uint32_t copy = 0; copy < geometry.mirrors; ++copy) {
    const Bytes bytes = block_of(image, geometry, address + copy);
    const std::optional<Header> header = decode_header(bytes);
    edit(bytes);
    if (reseal) seal(bytes, address, header.value().type);
  }
}

void edit_inode(const Image& image, std::string_view path,
                const std::function<void(Inode&)>& edit) {
  edit_sysblock(image, entry_at(image, path).block, true, [&](Bytes bytes) {
    Inode inode = decode_inode(bytes).value();
    edit(inode);
    encode_inode(bytes, inode);
  });
}

void edit_extents(const Image& image, std::string_view path,
                  const std::function<void(ExtentTable&)>& edit) {
  edit_sysblock(image, entry_at(image, path).block, true, [&](Bytes bytes) {
    ExtentTable table = decode_extent_table(bytes, SysblockType::inode);
    edit(table);
    encode_extent_table(bytes, SysblockType::inode, table.extents, table.next);
  });
}

void zero_sysblock(const Image& image, uint64_t address) {
  edit_sysblock(image, address, false, [](Bytes bytes) { fill_bytes(bytes, 0); });
}

}  // namespace omfs::test
