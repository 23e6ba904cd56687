// Small pieces of a device that passed by, and that someone is likely to ask for.
#pragma once

#include <list>
#include <mutex>

#include "engine/device/device.h"

namespace omfs {

// When it is full, it forgets first what has been asked for, and then the oldest. Any thread may
// call it.
class Keepsakes {
 public:
  explicit Keepsakes(uint64_t most_bytes) : most_bytes_(most_bytes) {}

  void keep(uint64_t offset, ConstBytes bytes);

  // False unless one piece holds all of it.
  bool hand_out(const ReadRequest& request);

  // With what it takes to find them.
  uint64_t bytes_held() const;

 private:
  struct Piece {
    uint64_t length;
    Buffer start;  // the rest is zeros, as most of a sysblock is
    std::list<uint64_t>::iterator turn;
  };

  using Pieces = std::map<uint64_t, Piece>;

  static uint64_t cost_of(const Piece& piece);
  Pieces::const_iterator holder_of(Range range) const;

  uint64_t most_bytes_;
  mutable std::mutex mutex_;  // for all below
  uint64_t bytes_held_ = 0;
  Pieces pieces_;
  std::list<uint64_t> turns_;  // their offsets, the next to be forgotten first
};

}  // namespace omfs
