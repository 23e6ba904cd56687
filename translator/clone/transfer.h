// Copies many ranges from one device to another, in rising order of their place on the source.
#pragma once

#include <map>

#include "engine/base/internal/bulk_buffer.h"
#include "engine/base/reporter.h"
#include "engine/device/device.h"

namespace omfs {

struct Move {
  const Device* source;
  uint64_t from;  // or kNone for bytes that are known to be unreadable
  Device* target;
  Range to;
  uint64_t padding;  // bytes after `to` that may be zeroed, so that neighbours make one write
  uint32_t owner;    // with `position`, what unreadable bytes are reported as
  uint64_t position;
};

class Transfer {
 public:
  struct Options {
    bool target_is_blank = false;
    bool keeps_sums = false;  // for count_differing(); the kernel then copies nothing by itself
  };

  Transfer(Options options, Reporter& reporter);

  // Unreadable bytes become zeros. The devices must outlive this object.
  void run(std::vector<Move> moves);

  const std::map<uint32_t, RangeSet>& unreadable() const { return unreadable_; }

  // Reads back all that was written, and returns how many bytes lie in pieces that differ.
  uint64_t count_differing();

 private:
  struct Sum {
    const Device* target;
    Range bytes;
    size_t hash;
  };

  uint64_t copy_directly(const Move& move);
  void queue(Move move);
  void read_queued();
  void drain();
  void write(Device& target, uint64_t offset, ConstBytes bytes);
  void write_zeros(const Move& move);

  Options options_;
  Reporter& reporter_;
  uint64_t done_ = 0;
  uint64_t total_ = 0;
  BulkBuffer buffer_;
  size_t used_ = 0;
  std::vector<Move> queued_;           // all with the same two devices
  std::vector<ReadRequest> requests_;  // one for each
  std::map<uint32_t, RangeSet> unreadable_;
  std::vector<Sum> sums_;
};

}  // namespace omfs
