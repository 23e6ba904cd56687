#include "engine/format/superblock.h"

#include <fmt/core.h>

#include <bit>

#include "engine/base/limits.h"

namespace omfs {
namespace {

constexpr uint32_t kMagic = 0xC2993D87;

namespace super {
constexpr size_t kLabelAt = 192;
constexpr size_t kLabelWidth = 64;
constexpr size_t kRootBlockAt = 256;
constexpr size_t kBlocksAt = 264;
constexpr size_t kMagicAt = 272;
constexpr size_t kBlockSizeAt = 276;
constexpr size_t kMirrorsAt = 280;
constexpr size_t kSysblockSizeAt = 284;
}  // namespace super

namespace root {
constexpr size_t kBlocksAt = 32;
constexpr size_t kRootFolderAt = 40;
constexpr size_t kBitmapAt = 48;
constexpr size_t kBlockSizeAt = 56;
constexpr size_t kClusterSizeAt = 60;
constexpr size_t kMirrorsAt = 64;
constexpr size_t kLabelAt = 72;
constexpr size_t kLabelWidth = 256;
}  // namespace root

}  // namespace

std::optional<ByteOrder> superblock_order(ConstBytes sector) {
  if (load_be<uint32_t>(sector, super::kMagicAt) == kMagic) return ByteOrder::plain;
  if (load_le<uint32_t>(sector, super::kMagicAt) == kMagic) return ByteOrder::swapped;
  return std::nullopt;
}

Geometry decode_superblock(ConstBytes sector) {
  return {
      .blocks = load_be<uint64_t>(sector, super::kBlocksAt),
      .block_size = load_be<uint32_t>(sector, super::kBlockSizeAt),
      .sysblock_size = load_be<uint32_t>(sector, super::kSysblockSizeAt),
      .mirrors = load_be<uint32_t>(sector, super::kMirrorsAt),
      .root_block = load_be<uint64_t>(sector, super::kRootBlockAt),
      .label = std::string(load_padded(sector, super::kLabelAt, super::kLabelWidth)),
  };
}

void encode_superblock(Bytes sector, const Geometry& geometry) {
  store_padded(sector, super::kLabelAt, super::kLabelWidth,
               std::string_view(geometry.label).substr(0, super::kLabelWidth - 1));
  store_be<uint64_t>(sector, super::kRootBlockAt, geometry.root_block);
  store_be<uint64_t>(sector, super::kBlocksAt, geometry.blocks);
  store_be<uint32_t>(sector, super::kMagicAt, kMagic);
  store_be<uint32_t>(sector, super::kBlockSizeAt, geometry.block_size);
  store_be<uint32_t>(sector, super::kMirrorsAt, geometry.mirrors);
  store_be<uint32_t>(sector, super::kSysblockSizeAt, geometry.sysblock_size);
}

bool is_block_size(uint64_t size) {
  return std::has_single_bit(size) && size >= kSmallestBlock && size <= kLargestBlock;
}

std::string superblock_flaw(const Geometry& geometry) {
  if (!is_block_size(geometry.block_size)) {
    return fmt::format("a block size of {}", geometry.block_size);
  }
  if (!is_block_size(geometry.sysblock_size) || geometry.sysblock_size > geometry.block_size) {
    return fmt::format("a sysblock size of {}", geometry.sysblock_size);
  }
  if (geometry.mirrors == 0 || geometry.mirrors > kMostMirrors) {
    return fmt::format("{} mirrors", geometry.mirrors);
  }
  if (geometry.blocks > kMaxBlocks) {
    return fmt::format("{} blocks, over the limit of {}", geometry.blocks, kMaxBlocks);
  }
  if (!geometry.holds_sysblock(geometry.root_block)) {
    return fmt::format("a root block at block {} of {}", geometry.root_block, geometry.blocks);
  }
  return {};
}

RootBlock decode_root_block(ConstBytes sysblock) {
  return {
      .blocks = load_be<uint64_t>(sysblock, root::kBlocksAt),
      .root_folder = load_be<uint64_t>(sysblock, root::kRootFolderAt),
      .bitmap = load_be<uint64_t>(sysblock, root::kBitmapAt),
      .block_size = load_be<uint32_t>(sysblock, root::kBlockSizeAt),
      .cluster_size = load_be<uint32_t>(sysblock, root::kClusterSizeAt),
      .mirrors = load_be<uint64_t>(sysblock, root::kMirrorsAt),
      .label = std::string(load_padded(sysblock, root::kLabelAt, root::kLabelWidth)),
  };
}

void encode_root_block(Bytes sysblock, const Geometry& geometry) {
  store_be<uint64_t>(sysblock, root::kBlocksAt, geometry.blocks);
  store_be<uint64_t>(sysblock, root::kRootFolderAt, geometry.root_folder);
  store_be<uint64_t>(sysblock, root::kBitmapAt, geometry.bitmap);
  store_be<uint32_t>(sysblock, root::kBlockSizeAt, geometry.block_size);
  store_be<uint32_t>(sysblock, root::kClusterSizeAt, geometry.cluster_size);
  store_be<uint64_t>(sysblock, root::kMirrorsAt, geometry.mirrors);
  store_padded(sysblock, root::kLabelAt, root::kLabelWidth, geometry.label);
  seal(sysblock, geometry.root_block, SysblockType::root);
}

}  // namespace omfs
