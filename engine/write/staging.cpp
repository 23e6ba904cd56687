#include "engine/write/staging.h"

#include "engine/base/error.h"
#include "engine/base/limits.h"
#include "engine/base/text.h"

namespace omfs {

Staging::Staging(Space& space, Mode mode)
    : space_(space), writing_(mode == Mode::write), free_at_start_(space.free_blocks()) {
  Entry& root = entries_.emplace_back();
  root.block = geometry().root_folder;
  root.is_folder = true;
}

uint32_t Staging::add(uint32_t parent, std::string name, bool is_folder, bool needs_inode) {
  if (entries_.size() > kMaxEntries)
    throw Error("more than the limit of {} entries; import them into several volumes", kMaxEntries);
  Entry& entry = entries_.emplace_back();
  entry.name = std::move(name);
  entry.parent = parent;
  entry.is_folder = is_folder;
  if (needs_inode) {
    ++inodes_;
    if (writing_ && !space_.place_inode(entry)) {
      writing_ = false;
      overflowed_ = true;
    }
  }
  return static_cast<uint32_t>(entries_.size() - 1);
}

bool Staging::make_room(Entry& file, uint64_t bytes, Growth growth) {
  if (geometry().blocks_for(bytes) + data_blocks_ - geometry().blocks_for(file.size) > kMaxBlocks) {
    throw Error(
        "'{}' takes the content past the limit of {} for {}-byte blocks; use a larger "
        "--block-size, or several volumes",
        path_of(entries_, file.parent) + (file.parent == 0 ? "" : "/") + file.name,
        format_size(geometry().offset_of(kMaxBlocks)), geometry().block_size);
  }
  if (writing_ && !space_.grow(file, bytes, growth)) {
    writing_ = false;
    overflowed_ = true;
  }
  return writing_;
}

// Returns the old size.
uint64_t Staging::extend(Entry& file, uint64_t length) {
  const uint64_t old_size = file.size;
  make_room(file, old_size + std::min(length, kNone - old_size), Growth::open_ended);
  file.size += length;
  data_blocks_ += geometry().blocks_for(file.size) - geometry().blocks_for(old_size);
  return old_size;
}

void Staging::expect(uint32_t file, uint64_t size) {
  make_room(entries_[file], size, Growth::final_size);
}

void Staging::append(uint32_t file, ConstBytes bytes) {
  const uint64_t offset = extend(entries_[file], bytes.size());
  if (writing_) space_.write(entries_[file], offset, bytes);
  if (receiver_ != nullptr) receiver_->append(file, bytes);
}

void Staging::append_zeros(uint32_t file, uint64_t length) {
  const uint64_t offset = extend(entries_[file], length);
  if (writing_) space_.write_zeros(entries_[file], {offset, length});
  if (receiver_ != nullptr) receiver_->append_zeros(file, length);
}

void Staging::append_copy_of(uint32_t file, uint32_t original) {
  const Entry& source = entries_[original];
  if (receiver_ != nullptr) {
    extend(entries_[file], source.size);
    return receiver_->append_copy_of(file, original);
  }
  expect(file, entries_[file].size + source.size);
  Buffer buffer;
  for (uint64_t done = 0; done < source.size; done += buffer.size()) {
    if (!writing_) return append_zeros(file, source.size - done);
    buffer.resize(std::min(kMiB, source.size - done));
    space_.read(source, done, buffer);
    if (all_zero(buffer)) {
      append_zeros(file, buffer.size());
    } else {
      append(file, buffer);
    }
  }
}

uint64_t Staging::append_from(uint32_t file, FilePlace source, uint64_t length) {
  Entry& entry = entries_[file];
  if (receiver_ != nullptr) length = receiver_->append_from(file, source, length);
  if (!make_room(entry, entry.size + length, Growth::final_size)) {
    extend(entry, length);
    return length;
  }
  uint64_t done = 0;
  for (const Range place : space_.locate(entry, {entry.size, length})) {
    const std::optional<FilePlace> target = space_.volume().device->backing(place);
    const uint64_t copied =
        target ? copy_in_kernel({source.fd, source.offset + done}, *target, place.length) : 0;
    done += copied;
    if (copied != place.length) break;
  }
  extend(entry, done);
  return done;
}

void Staging::cut(uint32_t file, uint64_t size) {
  Entry& entry = entries_[file];
  if (receiver_ != nullptr) receiver_->cut(file, size);
  peak_ = blocks_needed();
  data_blocks_ -= geometry().blocks_for(entry.size) - geometry().blocks_for(size);
  const bool held_data = entry.size > size;
  entry.size = size;
  for (const Range run : space_.shrink(entry, size)) {
    space_.allocator().release(run);
    // Free space stays sparse.
    if (writing_ && held_data) space_.volume().device->write_zeros(geometry().bytes_of(run));
  }
}

uint64_t Staging::blocks_needed() const {
  return std::max(peak_, inodes_ * geometry().mirrors + data_blocks_);
}

std::optional<uint64_t> Staging::blocks_missing() const {
  if (blocks_needed() > free_at_start_) return blocks_needed() - free_at_start_;
  // There were blocks enough, but not side by side for an inode or a continuation.
  return overflowed_ ? std::optional<uint64_t>(geometry().mirrors) : std::nullopt;
}

}  // namespace omfs
