#include "translator/export/read_ahead.h"

#include <sys/resource.h>

#include "engine/device/internal/scheduled_device.h"

namespace omfs {
namespace {

constexpr size_t kMostPieces = 256;  // each may cost a seek, and the progress should move
constexpr uint64_t kLongestPiece = 16 * kMiB;
constexpr uint64_t kShortestHole = 512 * kKiB;
constexpr uint64_t kLongestAnnounced = kMiB;  // the kernel reads ahead in a longer run by itself
constexpr std::chrono::milliseconds kWaitBetweenTicks(250);

// Neighbours are announced as one, which saves a call for each.
class Announcer {
 public:
  void add(const Device& device, Range range) {
    constexpr uint64_t kWidestGap = 64 * kKiB;
    if (&device != device_ || range.start - range_.end() > kWidestGap) {
      flush();
      device_ = &device;
      range_ = range;
    }
    range_ = range_between(range_.start, range.end());
  }

  void flush() const {
    if (device_ != nullptr) announce_reading(*device_, range_);
  }

 private:
  const Device* device_ = nullptr;
  Range range_;
};

}  // namespace

ReadAhead::ReadAhead(const Listing& listing, std::vector<uint32_t> files)
    : listing_(listing), files_(std::move(files)) {
  fill(windows_[1]);
}

const ReadAhead::Piece& ReadAhead::next(const std::function<void()>& tick) {
  if (handed_out_ == windows_.at(current_).pieces.size()) {
    Window& coming = windows_.at(1 - current_);
    fill(windows_.at(current_));
    if (coming.reading.valid()) {
      while (coming.reading.wait_for(kWaitBetweenTicks) == std::future_status::timeout) tick();
      coming.unreadable = coming.reading.get();
      for (const auto& [index, ranges] : coming.unreadable)
        coming.pieces[index].unreadable = &ranges;
    }
    current_ = 1 - current_;
    handed_out_ = 0;
  }
  return windows_.at(current_).pieces.at(handed_out_++);
}

ReadAhead::Piece::Kind ReadAhead::kind_of(const Device& device, const Content::Run& run) {
  if (run.offset == kNone) return Piece::Kind::missing;
  const Range range{run.offset, run.bytes.length};
  // Only a file's hole is surely zeros. A server may fail to read what it calls one.
  if (!device.backing(range)) return Piece::Kind::read;
  return range.length >= kShortestHole && device.next_data(range.start) >= range.end()
             ? Piece::Kind::hole
             : Piece::Kind::in_file;
}

// Until this thread sleeps, all that it reads is in memory, and announcing it would only cost time.
bool ReadAhead::has_slept_lately() {
  constexpr int kWindowsAfterASleep = 8;
  rusage usage{};
  getrusage(RUSAGE_THREAD, &usage);
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-union-access): as the C library declares it
  const int64_t sleeps = usage.ru_nvcsw;
  windows_awake_ = std::exchange(sleeps_, sleeps) == sleeps ? windows_awake_ + 1 : 0;
  return windows_awake_ < kWindowsAfterASleep;
}

void ReadAhead::fill(Window& window) {
  const bool announces = has_slept_lately();
  window.pieces.clear();
  Announcer announcer;
  for (uint64_t used = 0;
       file_ < files_.size() && used < window_bytes_ && window.pieces.size() < kMostPieces;) {
    const Content& content = listing_.node(files_[file_]).content;
    if (position_ == content.size()) {
      listing_.prefetch_after(files_[file_]);
      ++file_;
      position_ = 0;
      continue;
    }
    Content::Run run = content.run_at(position_, kLongestPiece);
    const Piece::Kind kind = kind_of(content.device(), run);
    Bytes room;
    if (kind == Piece::Kind::read) {
      run.bytes.length = std::min(run.bytes.length, window_bytes_ - used);
      if (window.buffer.size() == 0) window.buffer = BulkBuffer(kLargestWindow);
      room = Bytes(window.buffer).subspan(used, run.bytes.length);
      window.batch.add(window.pieces.size(), position_, content.device(), {run.offset, room});
    } else if (announces && kind == Piece::Kind::in_file && run.bytes.length <= kLongestAnnounced) {
      announcer.add(content.device(), {run.offset, run.bytes.length});
    }
    if (kind == Piece::Kind::read || kind == Piece::Kind::in_file) used += run.bytes.length;
    window.pieces.push_back({kind, files_[file_], run, room});
    position_ = run.bytes.end();
  }
  announcer.flush();
  window_bytes_ = std::min(2 * window_bytes_, kLargestWindow);
  if (!window.batch.empty()) window.reading = relay_.run([&window] { return window.batch.read(); });
}

}  // namespace omfs
