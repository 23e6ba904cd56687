#include "translator/karma/tune/window.h"

namespace omfs {
namespace {

constexpr uint64_t kFirstRead = 8 * kKiB;
constexpr uint64_t kLongestReadAhead = 128 * kKiB;

}  // namespace

ConstBytes Window::at(uint64_t position, uint64_t length) {
  if (position >= size()) return {};
  length = std::min(length, size() - position);
  if (position < start_ || position + length > start_ + bytes_.size()) {
    const bool moves_on = position >= start_ && position <= start_ + bytes_.size() + kFirstRead;
    const uint64_t ahead =
        std::clamp<uint64_t>(moves_on ? 2 * bytes_.size() : 0, kFirstRead, kLongestReadAhead);
    start_ = position;
    bytes_.resize(std::min(std::max(length, ahead), size() - position));
    fill();
  }
  return ConstBytes(bytes_).subspan(position - start_, length);
}

void Window::fill() {
  if (unreadable_ == Unreadable::throws) return content_.read(start_, bytes_);
  for (uint64_t done = 0; done < bytes_.size();) {
    const Content::Run run = content_.run_at(start_ + done, bytes_.size() - done);
    const Bytes part = Bytes(bytes_).subspan(done, run.bytes.length);
    if (run.offset == kNone) {
      fill_bytes(part, 0);
    } else {
      content_.device().read_around_errors(run.offset, part);
    }
    done += part.size();
  }
}

}  // namespace omfs
