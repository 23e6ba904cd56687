// A tree as one run of bytes, planned once as a sorted map of regions. It never changes after
// that, so any number of threads may read it.
#pragma once

#include <atomic>
#include <deque>

#include "translator/tree/listing.h"

namespace omfs {

class View {
 public:
  enum class Kind : uint8_t { zeros, file, generated };

  // Part of one region.
  struct Span {
    Kind kind;
    uint8_t generator;
    uint32_t item;
    uint64_t skip;  // bytes of the region before it
    uint64_t length;
  };

  View(const View&) = delete;
  View& operator=(const View&) = delete;
  virtual ~View() = default;

  uint64_t size() const { return size_; }
  const Listing& listing() const { return *listing_; }
  const ListingPtr& shared_listing() const { return listing_; }

  // From `offset` to the end of its region, or for `most` bytes.
  Span span_at(uint64_t offset, uint64_t most) const;

  // The items whose bytes it holds, in its order.
  std::vector<uint32_t> files() const;

  // Fills every byte, or throws a ReadError that names the file.
  void read(uint64_t offset, Bytes into) const;

 protected:
  explicit View(ListingPtr listing) : listing_(std::move(listing)) {}

  // `into` is zeros, and stands for the span's bytes.
  virtual void generate(const Span& span, Bytes into) const = 0;

  // For generators: copies the part of `bytes`, which belong at `position` of the region, that
  // the span wants.
  static void place(ConstBytes bytes, uint64_t position, const Span& span, Bytes into);

  void add_generated(uint8_t generator, uint32_t item, uint64_t length) {
    add({size_, item, Kind::generated, generator}, length);
  }
  void add_file(uint32_t item) {
    add({size_, item, Kind::file, 0}, listing().node(item).content.size());
  }
  void add_zeros_until(uint64_t offset) { add({size_, 0, Kind::zeros, 0}, offset - size_); }

  // nbd-client drops a last block that is not whole.
  static constexpr uint64_t kAlignment = 4096;

 private:
  // A file's region goes on for the zeros that follow it, which halves the map.
  struct Region {
    uint64_t start;
    uint32_t item;
    Kind kind;
    uint8_t generator;
  };

  void add(Region region, uint64_t length);
  size_t region_at(uint64_t offset) const;

  ListingPtr listing_;
  std::deque<Region> regions_;
  uint64_t size_ = 0;
  mutable std::atomic<size_t> last_found_ = 0;  // only a guess at the next search
};

using ViewPtr = std::shared_ptr<const View>;

// The file at `path`, at its exact size, or null if there is none.
ViewPtr view_of_file(const NodePtr& root, const std::string& path);

}  // namespace omfs
