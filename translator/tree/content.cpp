#include "translator/tree/content.h"

#include "engine/base/error.h"
#include "engine/device/memory_device.h"

namespace omfs {

Content Content::of_text(std::string_view text) {
  Content content(
      std::make_shared<MemoryDevice>("generated text", Buffer(text.begin(), text.end())));
  content.append(0, text.size());
  return content;
}

void Content::append(uint64_t offset, uint64_t length) {
  if (length == 0) return;
  if (size_ == 0) first_offset_ = offset;
  const Piece last = later_pieces_ ? later_pieces_->back() : Piece{0, first_offset_};
  if (offset != (last.offset == kNone ? kNone : last.offset + size_ - last.position)) {
    if (!later_pieces_) later_pieces_ = std::make_shared<std::vector<Piece>>();
    later_pieces_->push_back({size_, offset});
  }
  size_ += length;
}

Content::Run Content::run_at(uint64_t position, uint64_t most) const {
  const std::span<const Piece> later = later_pieces_ ? *later_pieces_ : std::span<const Piece>();
  const auto next =
      std::upper_bound(later.begin(), later.end(), position,
                       [](uint64_t wanted, const Piece& piece) { return wanted < piece.position; });
  const Piece piece = next == later.begin() ? Piece{0, first_offset_} : *std::prev(next);
  const uint64_t end = next == later.end() ? size_ : next->position;
  return {{position, std::min(most, end - position)},
          piece.offset == kNone ? kNone : piece.offset + position - piece.position};
}

std::vector<Range> Content::missing() const {
  std::vector<Range> ranges;
  for (uint64_t position = 0; position < size_;) {
    const Run run = run_at(position, size_);
    if (run.offset == kNone) ranges.push_back(run.bytes);
    position = run.bytes.end();
  }
  return ranges;
}

void Content::read(uint64_t position, Bytes into) const {
  std::vector<ReadRequest> requests;
  while (!into.empty()) {
    const Run run = run_at(position, into.size());
    if (run.offset == kNone)
      throw ReadError("{}: does not have byte {} of the file", device_->name(), position);
    if (requests.empty() && run.bytes.length == into.size()) return device_->read(run.offset, into);
    requests.push_back({run.offset, into.first(run.bytes.length)});
    into = into.subspan(run.bytes.length);
    position += run.bytes.length;
  }
  if (!requests.empty()) device_->read_many(requests);
}

}  // namespace omfs
