#include "engine/read/budget.h"

#include <fmt/core.h>

#include "engine/read/internal/shared_budget.h"

namespace omfs {
namespace {

constexpr uint64_t kZeroFillFloor = 256 * kMiB;
constexpr uint64_t kZeroFillPerImageByte = 32;
constexpr uint64_t kRereadPerImageByte = 2;

class Budget {
 public:
  // What is left stays the caller's. Bytes are free at their first read, unless `counts_all`.
  Budget(const Volume& volume, uint64_t& zeros_left, uint64_t& reads_left, bool counts_all)
      : geometry_(volume.geometry),
        present_(volume.device->size()),
        zeros_left_(zeros_left),
        rereads_left_(reads_left),
        counts_all_(counts_all) {}

  // How much of the file fits in what is left.
  uint64_t admit(const Entry& entry) {
    uint64_t position = 0;
    for (const Range run : entry.extents) {
      const uint64_t length = std::min(geometry_.offset_of(run.length), entry.size - position);
      const Range there =
          run.start == kNone
              ? Range{}
              : intersection({geometry_.offset_of(run.start), length}, {0, present_});
      const uint64_t before = read_.total();
      if (!counts_all_) read_.add(there);
      if (!spend(rereads_left_, there.length - (read_.total() - before))) return position;
      if (!spend(zeros_left_, length - there.length)) return position + there.length;
      position += length;
    }
    return position;
  }

 private:
  static bool spend(uint64_t& left, uint64_t amount) {
    if (amount > left) return false;
    left -= amount;
    return true;
  }

  const Geometry& geometry_;
  uint64_t present_;
  uint64_t& zeros_left_;
  uint64_t& rereads_left_;
  bool counts_all_;
  RangeSet read_;
};

void apply(Budget budget, Catalog& catalog) {
  for (uint32_t index = 0; index < catalog.entries.size(); ++index) {
    Entry& entry = catalog.entries[index];
    const uint64_t size = budget.admit(entry);
    if (size == entry.size) continue;
    catalog.findings.push_back(
        {Fault::size, entry.block, index,
         fmt::format("is cut from {} to {} bytes: the next ones are missing or repeat other files, "
                     "past the limit for an image of this size",
                     entry.size, size)});
    entry.size = size;
  }
}

}  // namespace

void limit_expansion(Catalog& catalog, const Volume& volume) {
  if (catalog.findings.empty()) return;
  const uint64_t bytes = std::min(volume.device->size(), volume.geometry.bytes());
  uint64_t zeros = kZeroFillFloor + kZeroFillPerImageByte * bytes;
  uint64_t rereads = kRereadPerImageByte * bytes;
  apply({volume, zeros, rereads, false}, catalog);
}

SharedBudget::SharedBudget(uint64_t image_bytes)
    : zeros_left_(kZeroFillPerImageByte * image_bytes),
      reads_left_((1 + kRereadPerImageByte) * image_bytes) {}

void SharedBudget::limit(Catalog& catalog, const Volume& volume) {
  apply({volume, zeros_left_, reads_left_, true}, catalog);
}

}  // namespace omfs
