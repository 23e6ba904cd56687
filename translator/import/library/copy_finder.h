#pragma once

#include <functional>

#include "translator/import/library/old_library.h"

namespace omfs {

// Finds the item of a volume that has a file's very bytes. A rid will not do: it samples only the
// audio, and each program computes it in its own way. The editor must outlive it.
class CopyFinder {
 public:
  CopyFinder(const Editor* editor, const std::map<uint32_t, StockItem>& items);

  // The fid of the first that `is_wanted`.
  std::optional<uint32_t> find(const Device& file, const std::function<bool(uint32_t)>& is_wanted);

 private:
  struct Candidate {
    uint32_t fid;
    NodeId content;
  };

  bool same_bytes(NodeId content, const Device& file) const;

  const Editor* editor_;
  std::multimap<uint64_t, Candidate> unsampled_;                   // by size
  std::multimap<std::pair<uint64_t, size_t>, Candidate> sampled_;  // and the hash of a few sectors
};

}  // namespace omfs
