#include "engine/format/inode.h"

namespace omfs {
namespace {

constexpr size_t kParentAt = 24;
constexpr size_t kNextAt = 32;
constexpr size_t kTimeAt = 40;
constexpr size_t kKindAt = 83;
constexpr size_t kAlwaysOneAt = 84;
constexpr size_t kNameAt = 152;
constexpr size_t kNameWidth = 256;
constexpr size_t kSizeAt = 408;
constexpr size_t kBucketsAt = 0x1B8;

}  // namespace

std::optional<Inode> decode_inode(ConstBytes sysblock) {
  if (sysblock[kKindAt] != 'D' && sysblock[kKindAt] != 'F') return std::nullopt;
  return Inode{
      .parent = load_be<uint64_t>(sysblock, kParentAt),
      .next = load_be<uint64_t>(sysblock, kNextAt),
      .time_ms = load_be<uint64_t>(sysblock, kTimeAt),
      .size = load_be<uint64_t>(sysblock, kSizeAt),
      .is_folder = sysblock[kKindAt] == 'D',
      .name = load_padded(sysblock, kNameAt, kNameWidth),
  };
}

Buffer blank_inode(uint32_t sysblock_size) {
  Buffer sysblock(sysblock_size);
  store_be<uint32_t>(sysblock, kAlwaysOneAt, 1);
  return sysblock;
}

void encode_inode(Bytes sysblock, const Inode& inode) {
  store_be<uint64_t>(sysblock, kParentAt, inode.parent);
  store_be<uint64_t>(sysblock, kNextAt, inode.next);
  store_be<uint64_t>(sysblock, kTimeAt, inode.time_ms);
  store_be<uint64_t>(sysblock, kSizeAt, inode.size);
  sysblock[kKindAt] = inode.is_folder ? 'D' : 'F';
  if (load_padded(sysblock, kNameAt, kNameWidth) != inode.name) {
    store_padded(sysblock, kNameAt, kNameWidth, inode.name);
  }
}

uint32_t bucket_count(size_t sysblock_size) {
  return static_cast<uint32_t>((sysblock_size - kBucketsAt) / sizeof(uint64_t));
}

uint64_t bucket_head(ConstBytes sysblock, uint32_t bucket) {
  return load_be<uint64_t>(sysblock, kBucketsAt + bucket * sizeof(uint64_t));
}

void set_bucket_head(Bytes sysblock, uint32_t bucket, uint64_t address) {
  store_be<uint64_t>(sysblock, kBucketsAt + bucket * sizeof(uint64_t), address);
}

}  // namespace omfs
