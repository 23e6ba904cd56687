#include "engine/device/internal/keepsakes.h"

namespace omfs {

uint64_t Keepsakes::cost_of(const Piece& piece) {
  constexpr uint64_t kBookkeeping = 144;
  return piece.start.size() + kBookkeeping;
}

Keepsakes::Pieces::const_iterator Keepsakes::holder_of(Range range) const {
  const auto after = pieces_.upper_bound(range.start);
  if (after == pieces_.begin()) return pieces_.end();
  const auto holder = std::prev(after);
  return range.end() <= holder->first + holder->second.length ? holder : pieces_.end();
}

void Keepsakes::keep(uint64_t offset, ConstBytes bytes) {
  constexpr size_t kStep = 64;
  size_t used = bytes.size();
  while (used >= kStep && all_zero(bytes.subspan(used - kStep, kStep))) used -= kStep;
  const std::lock_guard lock(mutex_);
  if (holder_of({offset, bytes.size()}) != pieces_.end()) return;
  const auto [place, is_new] = pieces_.try_emplace(offset);
  if (!is_new) return;
  place->second = {bytes.size(), Buffer(bytes.data(), bytes.data() + used),
                   turns_.insert(turns_.end(), offset)};
  bytes_held_ += cost_of(place->second);
  for (; bytes_held_ > most_bytes_; turns_.pop_front())
    bytes_held_ -= cost_of(pieces_.extract(turns_.front()).mapped());
}

bool Keepsakes::hand_out(const ReadRequest& request) {
  const std::lock_guard lock(mutex_);
  const auto holder = holder_of(request.range());
  if (holder == pieces_.end()) return false;
  const auto& [offset, piece] = *holder;
  fill_bytes(request.into, 0);
  const Range stored = intersection({offset, piece.start.size()}, request.range());
  if (stored.length != 0) {
    store_bytes(request.into, 0,
                ConstBytes(piece.start).subspan(stored.start - offset, stored.length));
  }
  turns_.splice(turns_.begin(), turns_, piece.turn);
  return true;
}

uint64_t Keepsakes::bytes_held() const {
  const std::lock_guard lock(mutex_);
  return bytes_held_;
}

}  // namespace omfs
