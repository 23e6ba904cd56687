// What the fuzz targets share.
#pragma once

#include "tests/support/model.h"

namespace omfs::test {

// Of small_volume().
inline constexpr uint64_t kBlock = 2048;
inline constexpr uint64_t kBlocks = 48;

void require(bool promise, const std::string& what);

// Reads the start of every region of a view.
void look_at(const DevicePtr& image, const ReadingOptions& options, std::string_view view_name);

// Random bytes would never get past the superblock, so the input edits this.
const Image& small_volume();

// Each edit is five bytes: what to do, a block, an offset and a value.
void apply_edits(ConstBytes edits, Bytes image);

}  // namespace omfs::test
