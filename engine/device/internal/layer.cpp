#include "engine/device/internal/layer.h"

#include <numeric>

#include "engine/device/internal/batch_error.h"

namespace omfs {

std::vector<size_t> read_what_can_be(const Device& device, std::span<const ReadRequest> requests) {
  try {
    device.read_many(requests);
    return {};
  } catch (BatchReadError& error) {
    return std::move(error.failed);
  } catch (const ReadError&) {
    std::vector<size_t> all(requests.size());
    std::iota(all.begin(), all.end(), 0);
    return all;
  }
}

void throw_if_failed(const Device& device, std::span<const ReadRequest> requests,
                     std::vector<size_t> failed) {
  if (failed.empty()) return;
  std::sort(failed.begin(), failed.end());
  const Range first = requests[failed[0]].range();
  throw BatchReadError(fmt::format("{}: some of bytes {}-{} are unreadable", device.name(),
                                   first.start, first.end() - 1),
                       std::move(failed));
}

}  // namespace omfs
