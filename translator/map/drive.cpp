#include "translator/map/drive.h"

#include <fstream>
#include <sstream>

#include "engine/base/error.h"
#include "engine/device/rescue_map.h"
#include "engine/disk/scan.h"
#include "engine/format/geometry.h"

namespace omfs {
namespace {

// The blocks that are finished, or have one of the other `statuses`.
RangeSet blocks_with(std::string text, std::string_view statuses, std::string_view name) {
  for (const char status : statuses) std::replace(text.begin(), text.end(), status, '+');
  return parse_rescue_map(text, name);
}

// Where the table, or a lone volume, says that the drive goes on to.
uint64_t stated_end(const DevicePtr& image) {
  if (const std::optional<Range> volume = volume_at(image, 0, false)) return volume->end();
  Buffer sector(kSectorSize);
  uint64_t end = 0;
  if (!image->try_read(0, sector)) return end;
  for (const Partition& partition : decode_partition_table(sector).partitions)
    end = std::max(end, partition.bytes.end());
  return end;
}

}  // namespace

Drive::Drive(DevicePtr image, const std::string& mapfile)
    : Device(image->name()),
      image_(std::move(image)),
      size_(std::max(image_->size(), stated_end(image_))),
      unrescued_(image_->gaps()) {
  unrescued_.add(range_between(image_->size(), kNone));
  if (mapfile.empty()) return;
  // Opening the image has checked the map's size and form.
  if (const std::optional<FileStatus> status = status_of(mapfile);
      !status || !S_ISREG(status->st_mode))
    throw Error("{}: is not a file; give the map file that GNU ddrescue wrote", mapfile);
  std::ostringstream text;
  text << std::ifstream(mapfile, std::ios::binary).rdbuf();
  // ddrescue lists all of the drive, so nothing past the map's end can ever be read.
  const uint64_t end = blocks_with(text.str(), "?*/-", mapfile).ranges().back().end();
  size_ = std::max(size_, end);
  for (const Range part : blocks_with(text.str(), "*/-", mapfile).absent_in({0, end}))
    untried_.add(part);
}

uint64_t Drive::next_data(uint64_t offset) const {
  offset = std::min(unrescued_.range_at(offset).end(), std::max(offset, size_));
  return offset < image_->size() ? image_->next_data(offset) : offset;
}

RangeSet Drive::reads_of(const std::function<void()>& work) {
  reads_.emplace();
  work();
  return std::exchange(reads_, std::nullopt).value_or(RangeSet());
}

void Drive::do_read(std::span<const ReadRequest> requests) const {
  if (reads_) {
    const std::lock_guard lock(reads_mutex_);
    for (const ReadRequest& request : requests) reads_->add(request.range());
  }
  image_->read_many(requests);
}

}  // namespace omfs
