#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace omfs {

// Finds, by their hashes, the numbers of items that are kept elsewhere. It is one array, so a
// search touches one place in memory, and an item costs no allocation.
class HashIndex {
 public:
  explicit HashIndex(size_t expected = 0) {
    while (capacity() / 2 < expected) ++bits_;
    slots_.resize(capacity());
  }

  // The first number with this hash that `is_wanted` accepts, or null. It lasts until add().
  template <typename Test>
  const uint32_t* find(uint64_t hash, const Test& is_wanted) const {
    const uint32_t mark = mark_of(hash);
    for (size_t at = home_of(mark); slots_[at].mark != 0; at = after(at)) {
      if (slots_[at].mark == mark && is_wanted(slots_[at].number)) return &slots_[at].number;
    }
    return nullptr;
  }

  void add(uint64_t hash, uint32_t number) {
    if (++count_ > capacity() / 4 * 3) grow();
    place({mark_of(hash), number});
  }

 private:
  struct Slot {
    uint32_t mark = 0;  // 0 if it is free
    uint32_t number = 0;
  };

  // The multiplier spreads even consecutive numbers.
  static uint32_t mark_of(uint64_t hash) {
    return static_cast<uint32_t>(hash * 0x9E37'79B9'7F4A'7C15 >> 32) | 1;
  }

  size_t capacity() const { return size_t{1} << bits_; }
  size_t home_of(uint32_t mark) const { return mark >> (32 - bits_); }
  size_t after(size_t at) const { return (at + 1) & (capacity() - 1); }

  void place(Slot slot) {
    size_t at = home_of(slot.mark);
    while (slots_[at].mark != 0) at = after(at);
    slots_[at] = slot;
  }

  void grow() {
    ++bits_;
    for (const Slot slot : std::exchange(slots_, std::vector<Slot>(capacity()))) {
      if (slot.mark != 0) place(slot);
    }
  }

  unsigned bits_ = 3;
  size_t count_ = 0;
  std::vector<Slot> slots_;
};

}  // namespace omfs
