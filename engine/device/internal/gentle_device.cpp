#include "engine/device/internal/gentle_device.h"

#include <fcntl.h>
#include <linux/fs.h>
#include <sys/ioctl.h>

#include "engine/device/file_device.h"
#include "engine/device/granular_device.h"
#include "engine/device/open_device.h"

namespace omfs {
namespace {

constexpr uint64_t kMostSaved = 8 * kMiB;
constexpr uint64_t kPage = 4 * kKiB;

// Reads a drive past the page cache, which fails a whole page for one bad sector, tries it twice,
// and reads ahead into more.
class DirectDevice : public DeviceLayer {
 public:
  DirectDevice(const DevicePtr& drive, UniqueFd direct, uint64_t sector)
      : DeviceLayer(drive), direct_(name(), std::move(direct), drive->size()), sector_(sector) {}

  std::optional<FilePlace> backing(Range /*range*/) const override { return std::nullopt; }

 protected:
  void do_read(std::span<const ReadRequest> requests) const override {
    std::vector<size_t> failed;
    Buffer room;
    for (size_t index = 0; index < requests.size(); ++index) {
      if (!read_aligned(requests[index], room)) failed.push_back(index);
    }
    throw_if_failed(*this, requests, std::move(failed));
  }

 private:
  bool read_aligned(const ReadRequest& request, Buffer& room) const {
    const uint64_t end = round_up(request.range().end(), sector_);
    for (uint64_t start = round_down(request.offset, sector_); start < end; start += kMiB) {
      const Range part{start, std::min(kMiB, end - start)};
      room.resize(std::max(room.size(), part.length + kPage));
      const auto address = reinterpret_cast<uintptr_t>(room.data());
      const Bytes aligned = Bytes(room).subspan(round_up(address, kPage) - address, part.length);
      if (!direct_.try_read(start, aligned)) return false;
      const Range wanted = intersection(part, request.range());
      store_bytes(request.into, wanted.start - request.offset,
                  aligned.subspan(wanted.start - start, wanted.length));
    }
    return true;
  }

  FileDevice direct_;
  uint64_t sector_;
};

}  // namespace

RangeSet GentleDevice::gaps() const {
  RangeSet all = inner().gaps();
  const std::lock_guard lock(mutex_);
  for (const Range range : bad_.ranges()) all.add(range);
  return all;
}

std::optional<FilePlace> GentleDevice::backing(Range range) const {
  return has_failed_ ? std::nullopt : inner().backing(range);
}

bool GentleDevice::read_saved(const ReadRequest& request) const {
  for (const Saved& saved : saved_) {
    if (intersection({saved.offset, saved.bytes.size()}, request.range()) != request.range())
      continue;
    store_bytes(
        request.into, 0,
        ConstBytes(saved.bytes).subspan(request.offset - saved.offset, request.into.size()));
    return true;
  }
  return false;
}

bool GentleDevice::read_by_sector(const ReadRequest& request) const {
  const Range range = range_between(round_down(request.offset, sector_),
                                    std::min(size(), round_up(request.range().end(), sector_)));
  Saved saved{range.start, Buffer(range.length)};
  std::vector<ReadRequest> sectors;
  for (const Range part : bad_.absent_in(range)) {
    for (uint64_t offset = part.start; offset < part.end(); offset += sector_) {
      sectors.push_back(
          {offset, Bytes(saved.bytes)
                       .subspan(offset - range.start, std::min(sector_, part.end() - offset))});
    }
  }
  for (const size_t index : read_what_can_be(*uncached_, sectors)) bad_.add(sectors[index].range());
  store_bytes(request.into, 0,
              ConstBytes(saved.bytes).subspan(request.offset - range.start, request.into.size()));
  uint64_t total = range.length;
  for (const Saved& each : saved_) total += each.bytes.size();
  for (; total > kMostSaved && !saved_.empty(); saved_.pop_front())
    total -= saved_.front().bytes.size();
  saved_.push_back(std::move(saved));
  return !bad_.intersects(request.range());
}

void GentleDevice::do_read(std::span<const ReadRequest> requests) const {
  std::vector<size_t> failed;
  std::vector<ReadRequest> fresh;
  std::vector<size_t> owners;
  const bool sifts = has_failed_;
  if (sifts) {
    const std::lock_guard lock(mutex_);
    for (size_t index = 0; index < requests.size(); ++index) {
      if (bad_.intersects(requests[index].range())) {
        failed.push_back(index);
      } else if (!read_saved(requests[index])) {
        fresh.push_back(requests[index]);
        owners.push_back(index);
      }
    }
  }
  for (const size_t sent : read_what_can_be(inner(), sifts ? fresh : requests)) {
    const size_t index = sifts ? owners[sent] : sent;
    const std::lock_guard lock(mutex_);
    has_failed_ = true;
    if (!read_by_sector(requests[index])) failed.push_back(index);
  }
  throw_if_failed(*this, requests, std::move(failed));
}

void GentleDevice::do_write(uint64_t offset, ConstBytes bytes) {
  saved_.clear();
  DeviceLayer::do_write(offset, bytes);
}

void GentleDevice::do_write_zeros(Range range) {
  saved_.clear();
  DeviceLayer::do_write_zeros(range);
}

DevicePtr open_gently(const std::string& image, Access access) {
  const DevicePtr device = open_device(image, access);
  if (const auto* granular = dynamic_cast<const GranularDevice*>(device.get()))
    return std::make_shared<GentleDevice>(device, device, std::max(kSectorSize, granular->unit()));
  const bool is_drive = S_ISBLK(status_of(image).value_or(FileStatus{}).st_mode);
  UniqueFd direct(is_drive ? open(image.c_str(), O_RDONLY | O_DIRECT | O_CLOEXEC) : -1);
  int sector = 0;
  if (!direct || ioctl(direct.get(), BLKSSZGET, &sector) != 0 || sector > static_cast<int>(kPage))
    return std::make_shared<GentleDevice>(device, device, kSectorSize);
  const DevicePtr uncached = std::make_shared<DirectDevice>(device, std::move(direct), sector);
  return std::make_shared<GentleDevice>(access == Access::read ? uncached : device, uncached,
                                        sector);
}

}  // namespace omfs
