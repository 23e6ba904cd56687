#include "engine/device/swapped_device.h"

#if defined(__x86_64__)
#include <tmmintrin.h>
#endif

#include "engine/base/internal/bulk_buffer.h"
#include "engine/device/internal/batch_error.h"

namespace omfs {
namespace {

constexpr uint64_t kWord = 4;
constexpr uint64_t kWriteChunk = 256 * kKiB;  // stays in the processor's cache

#if defined(__x86_64__)
// Returns how many bytes it did: all but the last few.
__attribute__((target("ssse3"))) size_t swap_vectors(ConstBytes from, Bytes to) {
  const __m128i order = _mm_setr_epi8(3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12);
  const size_t length = round_down(from.size(), sizeof(__m128i));
#pragma GCC unroll 4
  for (size_t i = 0; i < length; i += sizeof(__m128i)) {
    const __m128i words = _mm_loadu_si128(reinterpret_cast<const __m128i*>(from.data() + i));
    _mm_storeu_si128(reinterpret_cast<__m128i*>(to.data() + i), _mm_shuffle_epi8(words, order));
  }
  return length;
}
#endif

}  // namespace

void swap_words(ConstBytes from, Bytes to) {
  size_t done = 0;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("ssse3")) done = swap_vectors(from, to.first(from.size()));
#endif
  for (; done + kWord <= from.size(); done += kWord) {
    store_le<uint32_t>(to, done, load_be<uint32_t>(from, done));
  }
}

SwappedDevice::SwappedDevice(DevicePtr inner)
    : GranularDevice(inner->name(), kWord), inner_(std::move(inner)) {}

uint64_t SwappedDevice::size() const { return round_down(inner_->size(), kWord); }

uint64_t SwappedDevice::next_data(uint64_t offset) const {
  return std::max(offset, round_down(inner_->next_data(round_down(offset, kWord)), kWord));
}

RangeSet SwappedDevice::gaps() const {
  RangeSet words;
  for (const Range gap : inner_->gaps().ranges()) {
    words.add(range_between(round_down(gap.start, kWord), round_up(gap.end(), kWord)));
  }
  return words;
}

void SwappedDevice::read_units(std::span<const ReadRequest> requests) const {
  const auto swap_all = [&] {
    for (const ReadRequest& request : requests) swap_words(request.into);
  };
  try {
    inner_->read_many(requests);
  } catch (const BatchReadError&) {
    swap_all();
    throw;
  }
  swap_all();
}

void SwappedDevice::write_units(uint64_t offset, ConstBytes bytes) {
  const BulkBuffer outgoing(std::min(kWriteChunk, bytes.size()));
  for (uint64_t done = 0; done < bytes.size(); done += kWriteChunk) {
    const Bytes chunk = Bytes(outgoing).first(std::min(kWriteChunk, bytes.size() - done));
    swap_words(bytes.subspan(done, chunk.size()), chunk);
    inner_->write(offset + done, chunk);
  }
}

}  // namespace omfs
