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
  const auto continues = [&](const Piece& last) {
    return last.offset == kNone ? offset == kNone : offset == last.offset + size_ - last.position;
  };
  if (pieces_.empty() || !continues(pieces_.back())) pieces_.push_back({size_, offset});
  size_ += length;
}

Content::Run Content::run_at(uint64_t position, uint64_t most) const {
  const auto next =
      std::upper_bound(pieces_.begin(), pieces_.end(), position,
                       [](uint64_t wanted, const Piece& piece) { return wanted < piece.position; });
  const Piece& piece = *std::prev(next);
  const uint64_t end = next == pieces_.end() ? size_ : next->position;
  return {{position, std::min(most, end - position)},
          piece.offset == kNone ? kNone : piece.offset + position - piece.position};
}

std::vector<Range> Content::missing() const {
  std::vector<Range> ranges;
  for (const Piece& piece : pieces_) {
    if (piece.offset == kNone) ranges.push_back(run_at(piece.position, size_).bytes);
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

std::optional<std::string> Content::read_whole(uint64_t most) const {
  if (size_ > most) return std::nullopt;
  Buffer bytes(size_);
  try {
    read(0, bytes);
  } catch (const ReadError&) {
    return std::nullopt;
  }
  return std::string(text_of(bytes));
}

}  // namespace omfs
