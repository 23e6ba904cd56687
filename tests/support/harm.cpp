#include "tests/support/harm.h"

namespace omfs::test {
namespace {

class Years {
 public:
  Years(UsedDisk& disk, Random& random) : disk_(disk), random_(random) {}

  Harm pass(size_t kind) {
    const auto happens = [&](size_t which) { return kind == which || (kind == 6 && one_in(2)); };
    if (happens(4)) {
      reformat();
    } else if (happens(5)) {
      quick_format();
    }
    for (uint64_t runs = happens(0) ? 1 + random_.below(4) : 0; runs > 0; --runs) zero(some_run());
    for (uint64_t lost = happens(1) ? 1 + random_.below(4) : 0; lost > 0; --lost)
      zero(some_inode());
    for (uint64_t runs = happens(2) ? 1 + random_.below(6) : 0; runs > 0; --runs) {
      const Range run = one_in(2) ? some_run() : some_inode();
      harm_.bad.add({run.start, std::min(run.length, sectors(64 * kKiB))});
    }
    if (happens(3))
      disk_.image = image_of(disk_.image->bytes().first(kMiB / 4 + sectors(5 * kMiB)));
    if (std::any_of(marks_.begin(), marks_.end(), [&](Range mark) {
          return !harm_.zeroed.intersects(mark) && !harm_.bad.intersects(mark);
        }))
      harm_.unexplained = {};
    for (const Range run : harm_.zeroed.ranges()) tell("zeroed", run);
    for (const Range run : harm_.bad.ranges()) tell("bad", run);
    return std::move(harm_);
  }

 private:
  void tell(std::string_view what, Range run) {
    harm_.story += fmt::format("{}: {} bytes at {}\n", what, run.length, run.start);
  }

  bool one_in(uint64_t count) { return random_.below(count) == 0; }
  uint64_t sectors(uint64_t most) { return (1 + random_.below(most / kSectorSize)) * kSectorSize; }

  // The start of a drive suffers most.
  Range some_run() {
    const uint64_t start = one_in(3) ? (one_in(2) ? 0 : disk_.volume.start) : sectors(6 * kMiB);
    return {start, sectors(one_in(2) ? 64 * kKiB : 600 * kKiB)};
  }

  Range some_inode() {
    if (one_in(3)) return random_.among(disk_.folders);
    const Version& file = random_.among(disk_.versions);
    return range_between(file.inode.front().start, file.inode.back().end());
  }

  void zero(Range run) {
    disk_.image->write_zeros(run);
    harm_.zeroed.add(run);
  }

  void write_table(Range partition) {
    const Bytes sector = disk_.image->bytes().first(kSectorSize);
    fill_bytes(sector, 0);
    store_le<uint32_t>(sector, 446 + 8, partition.start / kSectorSize);
    store_le<uint32_t>(sector, 446 + 12, partition.length / kSectorSize);
    store_le<uint16_t>(sector, 510, 0xAA55);
  }

  void reformat() {
    FormatOptions format = disk_.format;
    Range place = disk_.volume;
    const uint64_t change = 1 + random_.below(7);
    if ((change & 1) != 0) format.block_size = format.block_size == 8192 ? 4096 : 8192;
    if ((change & 2) != 0)
      format.order = format.order == ByteOrder::plain ? ByteOrder::swapped : ByteOrder::plain;
    if ((change & 4) != 0) {
      place = range_between(place.start != 0 && one_in(2) ? 0 : kMiB, disk_.image->size());
      if (place.start != 0) write_table(place);
    }
    use_volume(disk_, place, format, one_in(4), one_in(2) ? 0 : 15, random_);
    tell(fmt::format("formatted in blocks of {}", format.block_size), place);
    harm_.unexplained.add(place);
    for (uint64_t block = 1; block < 5; ++block)
      marks_.push_back({place.start + block * format.block_size, kSectorSize});
  }

  // A FAT boot sector, and tables wherever that system likes them.
  void quick_format() {
    const Range place{one_in(2) ? 0 : kMiB, 2 * kMiB + sectors(4 * kMiB)};
    if (place.start != 0) write_table(place);
    for (int table = 0; table < 4; ++table) {
      const Range run{place.start + (table == 0 ? 0 : sectors(place.length - 65 * kKiB)),
                      sectors(64 * kKiB)};
      disk_.image->write(run.start, Buffer(run.length, 0xF6));
      harm_.unexplained.add(run);
    }
    tell("formatted as FAT", place);
    marks_ = {{place.start, kSectorSize}};
    const Bytes boot = disk_.image->bytes().subspan(place.start, kSectorSize);
    fill_bytes(boot, 0);
    store_le<uint16_t>(boot, 11, kSectorSize);
    store_le<uint32_t>(boot, 32, place.length / kSectorSize);
    store_text(boot, 82, "FAT32   ");
    store_le<uint16_t>(boot, 510, 0xAA55);
  }

  UsedDisk& disk_;
  Random& random_;
  Harm harm_;
  std::vector<Range> marks_;  // by which a later format can be known
};

}  // namespace

void FailingDevice::do_read(std::span<const ReadRequest> requests) const {
  std::vector<size_t> failed;
  for (size_t index = 0; index < requests.size(); ++index) {
    const std::vector<Range> parts = bad_.present_in(requests[index].range());
    for (const Range part : parts) {
      for (uint64_t sector = part.start / kSectorSize; sector * kSectorSize < part.end(); ++sector)
        ++reads_[sector];
    }
    if (parts.empty()) {
      inner().read(requests[index].offset, requests[index].into);
    } else {
      failed.push_back(index);
    }
  }
  throw_if_failed(*this, requests, std::move(failed));
}

int FailingDevice::most_reads_of_a_bad_sector() const {
  int most = 0;
  for (const auto& [sector, reads] : reads_) most = std::max(most, reads);
  return most;
}

Harm do_harm(UsedDisk& disk, size_t kind, Random& random) { return Years(disk, random).pass(kind); }

}  // namespace omfs::test
