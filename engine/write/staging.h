// New entries, with their data written to free blocks, before any folder on the disk lists them.
#pragma once

#include "engine/write/space.h"

namespace omfs {

// Once the volume is full it only counts, so that the caller can say how much room is missing.
// The space must outlive it.
class Staging {
 public:
  enum class Mode { write, count_only };

  // Is given the files' bytes in place of a volume, for a caller that must see a file before it
  // knows where it goes. Each call is the one of Staging that has its name.
  class Receiver {
   public:
    virtual ~Receiver() = default;

    virtual void append(uint32_t file, ConstBytes bytes) = 0;
    virtual void append_zeros(uint32_t file, uint64_t length) = 0;
    virtual void append_copy_of(uint32_t file, uint32_t original) = 0;
    virtual uint64_t append_from(uint32_t file, FilePlace source, uint64_t length) = 0;
    virtual void cut(uint32_t file, uint64_t size) = 0;
  };

  Staging(Space& space, Mode mode);

  // For one that only counts. The receiver must outlive it.
  void divert_to(Receiver& receiver) { receiver_ = &receiver; }

  // Entry 0 stands for the root folder.
  Entries& entries() { return entries_; }
  const Entries& entries() const { return entries_; }
  const Geometry& geometry() const { return space_.geometry(); }
  bool is_writing() const { return writing_; }

  // A folder that is on the volume already needs no inode.
  uint32_t add(uint32_t parent, std::string name, bool is_folder, bool needs_inode = true);

  // Finds one place for an empty file that will have `size` bytes.
  void expect(uint32_t file, uint64_t size);

  void append(uint32_t file, ConstBytes bytes);
  void append_zeros(uint32_t file, uint64_t length);
  void append_copy_of(uint32_t file, uint32_t original);

  // Appends what the kernel can copy by itself, and returns how much that was.
  uint64_t append_from(uint32_t file, FilePlace source, uint64_t length);

  // Reads back what was written.
  void read(uint32_t file, uint64_t offset, Bytes into) const {
    space_.read(entries_[file], offset, into);
  }

  // Frees the blocks past `size`.
  void cut(uint32_t file, uint64_t size);

  // The most blocks that the entries ever took, and how many of those the volume does not have.
  uint64_t blocks_needed() const;
  std::optional<uint64_t> blocks_missing() const;

 private:
  bool make_room(Entry& file, uint64_t bytes, Growth growth);
  uint64_t extend(Entry& file, uint64_t length);

  Space& space_;
  Entries entries_;
  Receiver* receiver_ = nullptr;
  bool writing_;
  bool overflowed_ = false;
  uint64_t free_at_start_;
  uint64_t inodes_ = 0;
  uint64_t data_blocks_ = 0;
  uint64_t peak_ = 0;  // before the last cut
};

}  // namespace omfs
