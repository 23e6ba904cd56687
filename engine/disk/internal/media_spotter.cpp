#include "engine/disk/internal/media_spotter.h"

#include <array>

#include "engine/device/swapped_device.h"
#include "engine/format/internal/media.h"

namespace omfs {
namespace {

constexpr uint64_t kUsualPack = 2 * kKiB;
constexpr uint64_t kLongestPack = 512 * kKiB;
constexpr std::string_view kVideo = ".mpg";
constexpr std::string_view kFlac = ".flac";

}  // namespace

void MediaSpotter::look(const Window& window, uint64_t offset) {
  const ConstBytes sector = window.from(offset);
  if (may_start_media(load_be<uint32_t>(sector, 0))) examine(window, offset, ByteOrder::plain);
  if (may_start_media(load_le<uint32_t>(sector, 0))) examine(window, offset, ByteOrder::swapped);
  if (tag_end_ != 0 && round_down(tag_end_, kSectorSize) == offset) look_behind_tag(window);
}

// An ID3 tag may stand before a FLAC stream too.
void MediaSpotter::look_behind_tag(const Window& window) {
  MediaSighting& tune = found_.starts.back();
  const uint64_t word = round_down(tag_end_, 4);
  const ConstBytes rest = window.from(word);
  std::array<uint8_t, 16> bytes{};
  store_bytes(bytes, 0, rest.first(std::min(rest.size(), bytes.size())));
  if (tune.order == ByteOrder::swapped) swap_words(bytes);
  if (media_ending(ConstBytes(bytes).subspan(tag_end_ - word)) == kFlac) tune.ending = kFlac;
}

bool MediaSpotter::follows_last_pack(uint64_t offset, ByteOrder order, uint64_t clock) const {
  if (found_.streams.empty()) return false;
  const MediaSighting& stream = found_.streams.back();
  return stream.ending == kVideo && stream.order == order &&
         offset <= stream.bytes.end() + kUsualPack && is_next_pack(last_clock_, clock);
}

void MediaSpotter::note_stream(uint64_t offset, ByteOrder order, std::string_view ending) {
  std::vector<MediaSighting>& streams = found_.streams;
  const bool joins = ending == kVideo && !streams.empty() && streams.back().ending == kVideo &&
                     streams.back().order == order &&
                     offset <= streams.back().bytes.end() + kWindowMargin &&
                     (found_.starts.empty() || found_.starts.back().bytes.start != offset);
  if (!joins) streams.push_back({{offset, 0}, order, ending});
  streams.back().bytes = range_between(streams.back().bytes.start, offset + kSectorSize);
}

void MediaSpotter::examine(const Window& window, uint64_t offset, ByteOrder order) {
  const auto plain = [&](ConstBytes bytes, Bytes room) {
    if (order == ByteOrder::plain) return bytes;
    swap_words(bytes, room.first(bytes.size()));
    return ConstBytes(room.first(bytes.size()));
  };
  std::array<uint8_t, kMediaStartBytes> room;  // NOLINT(*-member-init): most calls use 16 bytes
  const ConstBytes rest = window.from(offset);
  const std::optional<uint64_t> clock = pack_clock(plain(rest.first(16), room));
  const bool in_stream = clock && follows_last_pack(offset, order, *clock);
  last_clock_ = clock.value_or(last_clock_);
  if (in_stream) return note_stream(offset, order, kVideo);
  const ConstBytes start = plain(rest.first(std::min(rest.size(), room.size())), room);
  const std::string_view ending = media_ending(start);
  if (ending.empty()) return;
  const ConstBytes all_before = window.before(offset);
  const ConstBytes before =
      all_before.last(std::min<size_t>(all_before.size(), clock ? kLongestPack : kUsualPack));
  if (order == ByteOrder::swapped) plain_.resize(before.size());
  const bool in_tag = offset <= tag_end_ && offset != 0 && stated_length(start) == 0 && !clock;
  if (!in_tag && !carries_on(plain(before, plain_), start)) {
    found_.starts.push_back({{offset, stated_length(start)}, order, ending});
    tag_end_ = ending == ".mp3" ? found_.starts.back().bytes.end() : 0;
    if (!clock) return;
  }
  note_stream(offset, order, ending);
}

}  // namespace omfs
