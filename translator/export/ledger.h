// What became of each entry of an export.
#pragma once

#include <array>
#include <map>

#include "translator/tree/listing.h"

namespace omfs {

using Digest = std::array<uint8_t, 32>;  // SHA-256

class Ledger {
 public:
  explicit Ledger(bool wants_digests) : wants_digests_(wants_digests) {}

  // The entries, as the format names them. A later listing must have the same shape.
  void list(ListingPtr listing);

  void rename(uint32_t item, std::string name) { names_[item] = std::move(name); }
  void note_unreadable(uint32_t item, std::vector<Range> ranges);
  void note_digest(uint32_t item, const Digest& digest) { digests_[item] = digest; }
  void note_arrival(uint32_t item, bool arrived = true) { arrived_[item] = arrived; }
  void note_all_arrived() { arrived_.assign(arrived_.size(), true); }

  bool wants_digests() const { return wants_digests_; }
  const Listing& listing() const { return *listing_; }

  // In the output.
  const std::string& name(uint32_t item) const;
  std::string path(uint32_t item) const;

  // Before any substitute or merge.
  std::string former_path(uint32_t item) const;

  bool has_arrived(uint32_t item) const { return arrived_[item]; }
  std::span<const Range> unreadable(uint32_t item) const;
  const Digest& digest(uint32_t item) const { return digests_[item]; }

  // Of what has arrived.
  Totals totals() const;

 private:
  bool wants_digests_;
  ListingPtr listing_;
  std::vector<bool> arrived_;
  std::vector<Digest> digests_;
  std::map<uint32_t, std::string> names_;
  std::map<uint32_t, std::vector<Range>> unreadable_;
};

}  // namespace omfs
