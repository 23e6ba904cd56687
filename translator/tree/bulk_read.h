// Reads of many files at once, so that their order on the device can decide.
#pragma once

#include <functional>

#include "engine/base/reporter.h"
#include "translator/tree/content.h"

namespace omfs {

// The first `length` bytes of a file that has that many.
struct Wanted {
  const Content* content;
  uint64_t length;
};

// Calls `take` once for each, in any order, with nothing if any of its bytes is unreadable. The
// bytes last only for the call.
void read_each(std::span<const Wanted> wanted, std::string_view activity, Reporter& reporter,
               const std::function<void(size_t index, std::optional<ConstBytes>)>& take);

// The numbers below `count`, in the order in which their files start on the devices.
std::vector<uint32_t> order_on_disk(size_t count,
                                    const std::function<const Content&(size_t)>& content_at);

// Reads that wait, to be in flight together. The devices and the buffers must outlive them.
class ReadBatch {
 public:
  // By the tag of their read: the bytes that are unreadable, counted as its `position` was.
  using Unreadable = std::map<size_t, RangeSet>;

  void add(size_t tag, uint64_t position, const Device& device, ReadRequest request) {
    reads_.push_back({&device, request, tag, position});
  }

  // Bytes of a file, from `position` on.
  void add(size_t tag, const Content& content, uint64_t position, Bytes into);

  bool empty() const { return reads_.empty(); }
  size_t first_tag() const { return reads_.front().tag; }

  // Fills every buffer, with zeros for what cannot be read. The batch is then empty.
  Unreadable read();

 private:
  struct Read {
    const Device* device;
    ReadRequest request;  // at kNone if it is known to fail
    size_t tag;
    uint64_t position;
  };

  void read_from_one_device(std::span<Read> reads, Unreadable& unreadable);

  std::vector<Read> reads_;
  std::vector<ReadRequest> requests_;
};

}  // namespace omfs
