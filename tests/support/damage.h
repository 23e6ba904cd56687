// Ways to spoil an image that holds one plain volume.
#pragma once

#include <functional>

#include "engine/format/extent_table.h"
#include "engine/format/inode.h"
#include "tests/support/model.h"

namespace omfs::test {

// One of tests/images, unpacked.
Image sample(const std::string& name);

// The entry at a path such as "/a/b".
Entry entry_at(const Image& image, std::string_view path);

// The address of every sysblock but the superblock.
std::vector<uint64_t> sysblocks_of(const Image& image);

Bytes block_of(const Image& image, const Geometry& geometry, uint64_t block);

// Changes every copy of a sysblock. With `reseal`, the checksums then match again.
void edit_sysblock(const Image& image, uint64_t address, bool reseal,
                   const std::function<void(Bytes)>& edit);
void edit_inode(const Image& image, std::string_view path, const std::function<void(Inode&)>& edit);
void edit_extents(const Image& image, std::string_view path,
                  const std::function<void(ExtentTable&)>& edit);
void zero_sysblock(const Image& image, uint64_t address);

}  // namespace omfs::test
