#include "engine/read/budget.h"

#include <fmt/core.h>

namespace omfs {
namespace {

constexpr uint64_t kZeroFillFloor = 256 * kMiB;
constexpr uint64_t kZeroFillPerImageByte = 32;
constexpr uint64_t kRereadPerImageByte = 2;

class Budget {
 public:
  explicit Budget(const Volume& volume)
      : geometry_(volume.geometry),
        present_(volume.device->size()),
        zeros_left_(kZeroFillFloor + kZeroFillPerImageByte * std::min(present_, geometry_.bytes())),
        rereads_left_(kRereadPerImageByte * std::min(present_, geometry_.bytes())) {}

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
      read_.add(there);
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
  uint64_t zeros_left_;
  uint64_t rereads_left_;
  RangeSet read_;
};

}  // namespace

void limit_expansion(Catalog& catalog, const Volume& volume) {
  if (catalog.findings.empty()) return;
  Budget budget(volume);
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

}  // namespace omfs
