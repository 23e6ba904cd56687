#include "engine/device/internal/scheduled_device.h"

#include <fcntl.h>

#include <chrono>

#include "engine/device/internal/batch_error.h"
#include "engine/device/internal/relay.h"

namespace omfs {
namespace {

// An old drive reads this much in the time of one seek.
constexpr uint64_t kWidestGap = 256 * kKiB;

// Small requests of one length are for sysblocks. A small file lies right after its own, and then
// comes the next.
constexpr uint64_t kSmallRequest = 2 * kKiB;
constexpr uint64_t kSurroundings = 32 * kKiB;

// Tables and signatures are looked for here, one small request after the other.
constexpr uint64_t kFront = 128 * kKiB;

// What fails together, and is then read sector by sector.
constexpr uint64_t kLongestRead = kMiB;

constexpr uint64_t kLongestPart = 4 * kMiB;
constexpr uint64_t kLargestWave = ScheduledDevice::kMostInFlight / 3;
constexpr int kSlowBatchesInARow = 4;

}  // namespace

ScheduledDevice::ScheduledDevice(DevicePtr inner, Pace pace, Picker pick)
    : DeviceLayer(std::move(inner)),
      pick_(std::move(pick)),
      known_gaps_(this->inner().gaps()),
      slow_batches_(pace == Pace::slow ? kSlowBatchesInARow : 0),
      off_limits_(known_gaps_) {}

// NOLINTBEGIN(bugprone-parent-virtual-call): what is kept must stay true, so these refuse
void ScheduledDevice::do_write(uint64_t offset, ConstBytes bytes) {
  Device::do_write(offset, bytes);
}

void ScheduledDevice::do_write_zeros(Range range) { Device::do_write_zeros(range); }

// NOLINTEND(bugprone-parent-virtual-call)

void ScheduledDevice::do_read(std::span<const ReadRequest> requests) const {
  if (slow_batches_ < kSlowBatchesInARow) return read_and_time(requests);
  const std::vector<Part> parts = parts_to_read(requests);
  Failures failures;
  Relay relay;
  std::vector<std::future<Failures>> earlier;
  const bool looks_around = std::all_of(parts.begin(), parts.end(), [&](const Part& part) {
    return part.request.into.size() == std::min(kSmallRequest, parts[0].request.into.size());
  });
  for (std::span<const Part> left = parts; !left.empty();) {
    auto wave = std::make_unique<Wave>(*this, left, looks_around);
    left = wave->parts_left();
    if (left.empty()) {
      relay.wait();
      failures = read_wave(*wave);
    } else {
      earlier.push_back(relay.run([this, wave = std::move(wave)] { return read_wave(*wave); }));
    }
  }
  for (std::future<Failures>& wave : earlier) failures.merge(wave.get());
  if (failures.empty()) return;
  std::vector<size_t> failed;
  for (const auto& failure : failures) failed.push_back(failure.first);
  throw BatchReadError(failures.begin()->second, std::move(failed));
}

// Slow is over a millisecond for each request, at under 100 MB/s.
void ScheduledDevice::read_and_time(std::span<const ReadRequest> requests) const {
  using Clock = std::chrono::steady_clock;
  Clock::time_point limit = Clock::now();
  for (const ReadRequest& request : requests)
    limit += std::chrono::milliseconds(1) + std::chrono::nanoseconds(10 * request.into.size());
  try {
    inner().read_many(requests);
  } catch (const ReadError&) {
    if (std::none_of(requests.begin(), requests.end(), [&](const ReadRequest& request) {
          return known_gaps_.intersects(request.range());
        }))
      has_failed_ = true;
    throw;
  }
  if (!requests.empty() && Clock::now() > limit) {
    ++slow_batches_;
  } else if (slow_batches_ != 0) {
    slow_batches_ = 0;
  }
}

std::vector<ScheduledDevice::Part> ScheduledDevice::parts_to_read(
    std::span<const ReadRequest> requests) const {
  std::vector<Part> parts;
  for (size_t index = 0; index < requests.size(); ++index) {
    const auto& [offset, into] = requests[index];
    if (kept_.hand_out(requests[index])) continue;
    for (uint64_t done = 0; done < into.size(); done += kLongestPart) {
      parts.push_back(
          {{offset + done, into.subspan(done, std::min(kLongestPart, into.size() - done))}, index});
    }
  }
  std::sort(parts.begin(), parts.end(),
            [](const Part& a, const Part& b) { return a.request.offset < b.request.offset; });
  return parts;
}

ScheduledDevice::Wave::Wave(const ScheduledDevice& device, std::span<const Part> parts,
                            bool looks_around)
    : device_(device), left_(parts) {
  plan(looks_around);
  uint64_t buffered = 0;
  for (const Stretch& stretch : stretches_) {
    if (stretch.needs_buffer()) buffered += stretch.range.length;
  }
  Bytes room = loan_.emplace(device.pool_, buffered).bytes();
  for (Stretch& stretch : stretches_) {
    stretch.bytes =
        stretch.needs_buffer() ? room.first(stretch.range.length) : stretch.parts[0].request.into;
    if (stretch.needs_buffer()) room = room.subspan(stretch.range.length);
  }
}

ScheduledDevice::Wave::~Wave() {
  const std::lock_guard lock(device_.off_limits_mutex_);
  for (const Stretch& stretch : stretches_) {
    if (stretch.needs_buffer()) device_.off_limits_.remove(stretch.range);
  }
}

void ScheduledDevice::Wave::plan(bool looks_around) {
  const std::lock_guard lock(device_.off_limits_mutex_);
  uint64_t total = 0;
  for (; !left_.empty(); left_ = left_.subspan(1)) {
    const Part& part = left_.front();
    const Range last = stretches_.empty() ? Range{device_.head_, 0} : stretches_.back().range;
    const Range range =
        looks_around ? with_surroundings(part.request.range(), last.end()) : part.request.range();
    const Range both =
        range_between(std::min(last.start, range.start), std::max(last.end(), range.end()));
    const bool joins = !stretches_.empty() && !device_.has_failed_ &&
                       range.start <= last.end() + kWidestGap &&
                       !device_.off_limits_.intersects(both);
    total += joins ? both.length - last.length : range.length;
    if (total > kLargestWave) break;
    if (joins) {
      stretches_.back() = {both, {stretches_.back().parts.data(), &part + 1}};
    } else {
      stretches_.push_back({range, {&part, 1}});
    }
  }
  for (const Stretch& stretch : stretches_) {
    if (stretch.needs_buffer()) device_.off_limits_.add(stretch.range);
  }
  device_.head_ = stretches_.back().range.end();
}

// It never makes the drive go back from `head`.
Range ScheduledDevice::Wave::with_surroundings(Range wanted, uint64_t head) const {
  if (device_.has_failed_) return wanted;
  const uint64_t behind = std::min(kSurroundings, wanted.start - (head <= wanted.start ? head : 0));
  const uint64_t end = std::min(device_.size(), std::max(kFront, wanted.end() + kSurroundings));
  const Range around = range_between(wanted.start - behind, end);
  for (const Range clear : device_.off_limits_.absent_in(around)) {
    if (intersection(clear, wanted) == wanted) return clear;
  }
  return wanted;
}

ScheduledDevice::Failures ScheduledDevice::read_wave(const Wave& wave) const {
  const RangeSet unread = send(wave.stretches());
  Failures failures;
  for (const Stretch& stretch : wave.stretches()) deliver(stretch, unread, failures);
  return failures;
}

// Returns what may not have been read.
RangeSet ScheduledDevice::send(std::span<const Stretch> wave) const {
  std::vector<ReadRequest> reads;
  for (const Stretch& stretch : wave) {
    if (wave.size() > 1 && !has_failed_) announce_reading(inner(), stretch.range);
    // Cut between sectors, so that no bad one is in two reads.
    for (uint64_t offset = stretch.range.start; offset < stretch.range.end();) {
      const uint64_t end =
          std::min(stretch.range.end(), round_down(offset + kLongestRead, 4 * kKiB));
      reads.push_back({offset, stretch.bytes.subspan(offset - stretch.range.start, end - offset)});
      offset = end;
    }
  }
  RangeSet unread;
  for (const size_t index : read_what_can_be(inner(), reads)) {
    unread.add(reads[index].range());
    if (!known_gaps_.intersects(reads[index].range())) has_failed_ = true;
  }
  return unread;
}

void ScheduledDevice::keep_from(const Stretch& stretch) const {
  // Those who ask for long pieces with gaps between them are copying files, and know where they
  // are.
  uint64_t asked = 0;
  uint64_t shortest = UINT64_MAX;
  for (const Part& part : stretch.parts) {
    asked += part.request.into.size();
    shortest = std::min(shortest, part.request.into.size());
  }
  if (shortest > kSurroundings && asked < stretch.range.length) return;
  const uint64_t start = round_up(stretch.range.start, kSectorSize);
  if (start >= stretch.range.end()) return;
  const ConstBytes bytes = stretch.bytes.subspan(start - stretch.range.start);
  if (start == 0) kept_.keep(0, bytes.first(std::min(kFront, bytes.size())));
  for (const Range piece : pick_(bytes))
    kept_.keep(start + piece.start, bytes.subspan(piece.start, piece.length));
}

void ScheduledDevice::deliver(const Stretch& stretch, const RangeSet& unread,
                              Failures& failures) const {
  if (!unread.intersects(stretch.range)) keep_from(stretch);
  for (const auto& [request, owner] : stretch.parts) {
    // By way of what is kept, which then knows that this has had its turn.
    if (kept_.hand_out(request)) continue;
    if (stretch.needs_buffer()) {
      store_bytes(request.into, 0,
                  stretch.bytes.subspan(request.offset - stretch.range.start, request.into.size()));
    }
    // The bad sector may be one that this part does not have.
    for (const Range again : unread.present_in(request.range())) {
      try {
        inner().read(again.start, request.into.subspan(again.start - request.offset, again.length));
      } catch (const ReadError& error) {
        failures.try_emplace(owner, error.what());
      }
    }
  }
}

void announce_reading(const Device& device, Range range) {
  // The kernel may cut a longer one short.
  constexpr uint64_t kLongestAdvice = 128 * kKiB;
  const std::optional<FilePlace> place = device.backing(range);
  for (uint64_t done = 0; place && done < range.length; done += kLongestAdvice) {
    posix_fadvise(place->fd, static_cast<off_t>(place->offset + done),
                  static_cast<off_t>(std::min(kLongestAdvice, range.length - done)),
                  POSIX_FADV_WILLNEED);
  }
}

}  // namespace omfs
