// Has the bytes of files on their way while the files before them are written.
#pragma once

#include <array>

#include "engine/base/internal/bulk_buffer.h"
#include "engine/device/internal/relay.h"
#include "translator/tree/bulk_read.h"
#include "translator/tree/listing.h"

namespace omfs {

// It looks at the files through two windows: one is handed out while the other is read. What an
// image file holds is only announced to the kernel, which can then copy it by itself. Anything else
// is read on another thread. The listing must outlive it.
class ReadAhead {
 public:
  static constexpr uint64_t kLargestWindow = 8 * kMiB;

  struct Piece {
    enum class Kind : uint8_t {
      missing,  // known to be unreadable
      hole,
      in_file,  // still to be read
      read,
    };

    Kind kind;
    uint32_t item;
    Content::Run run;
    ConstBytes bytes = {};
    const RangeSet* unreadable = nullptr;  // those of the file's bytes that are zeros in `bytes`
  };

  ReadAhead(const Listing& listing, std::vector<uint32_t> files);
  ReadAhead(const ReadAhead&) = delete;
  ReadAhead& operator=(const ReadAhead&) = delete;
  ~ReadAhead() = default;

  // The files' pieces, in order. Each is good until the next call. `tick` is called during a wait.
  const Piece& next(const std::function<void()>& tick);

 private:
  struct Window {
    std::vector<Piece> pieces;
    BulkBuffer buffer;
    ReadBatch batch;
    ReadBatch::Unreadable unreadable;
    std::future<ReadBatch::Unreadable> reading;  // last, so that it is waited for first
  };

  static Piece::Kind kind_of(const Device& device, const Content::Run& run);
  bool has_slept_lately();
  void fill(Window& window);

  const Listing& listing_;
  std::vector<uint32_t> files_;
  size_t file_ = 0;  // the first that is not wholly in a window
  uint64_t position_ = 0;
  uint64_t window_bytes_ = kMiB;  // small at first, so that the writing starts soon
  int64_t sleeps_ = 0;
  int64_t windows_awake_ = 0;
  Relay relay_;
  std::array<Window, 2> windows_;
  size_t current_ = 0;
  size_t handed_out_ = 0;
};

}  // namespace omfs
