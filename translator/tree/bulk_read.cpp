#include "translator/tree/bulk_read.h"

#include "engine/base/error.h"

namespace omfs {

void read_each(std::span<const Wanted> wanted, std::string_view activity, Reporter& reporter,
               const std::function<void(size_t index, std::optional<ConstBytes>)>& take) {
  uint64_t total = 0;
  for (const Wanted& each : wanted) total += each.length;
  uint64_t done = 0;
  Buffer buffer;
  for (size_t index = 0; index < wanted.size(); ++index) {
    reporter.progress(activity, done, total);
    buffer.resize(wanted[index].length);
    std::optional<ConstBytes> bytes = buffer;
    try {
      wanted[index].content->read(0, buffer);
    } catch (const ReadError&) {
      bytes.reset();
    }
    take(index, bytes);
    done += buffer.size();
  }
}

}  // namespace omfs
