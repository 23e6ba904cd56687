#include "translator/import/source.h"

#include <unistd.h>

#include "engine/base/error.h"
#include "engine/base/internal/bulk_buffer.h"

namespace omfs {
namespace {

constexpr uint64_t kStep = 16 * kMiB;
constexpr uint64_t kWorthACall = 64 * kKiB;
constexpr uint64_t kBufferSize = 256 * kKiB;

uint64_t stage_by_reading(Staging& staging, uint32_t file, int fd, Range bytes,
                          std::string_view name) {
  const uint64_t room = std::min(bytes.length, kBufferSize);
  const BulkBuffer buffer(room);
  uint64_t done = 0;
  while (done < bytes.length) {
    const ssize_t count = pread(fd, buffer.begin(), std::min(room, bytes.length - done),
                                static_cast<off_t>(bytes.start + done));
    if (count == 0) break;
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw_system_error(name, "read");
    staging.append(file, {buffer.begin(), static_cast<size_t>(count)});
    done += static_cast<uint64_t>(count);
  }
  return done;
}

// How many bytes from `offset` are known to be a hole.
uint64_t hole_at(int fd, uint64_t offset, std::string_view name) {
  const off_t position = lseek(fd, 0, SEEK_CUR);
  off_t data = lseek(fd, static_cast<off_t>(offset), SEEK_DATA);
  if (data < 0 && errno == ENXIO) data = status_of(fd, name).st_size;
  if (lseek(fd, position, SEEK_SET) < 0) throw_system_error(name, "seek");
  return data < 0 ? 0 : range_between(offset, static_cast<uint64_t>(data)).length;
}

}  // namespace

std::string why_left_out(mode_t mode) {
  return fmt::format("it is a {}, and OMFS has only files and folders",
                     S_ISLNK(mode)    ? "symbolic link"
                     : S_ISFIFO(mode) ? "FIFO"
                     : S_ISSOCK(mode) ? "socket"
                                      : "device");
}

uint64_t stage_file_bytes(Staging& staging, uint32_t file, int fd, Range bytes,
                          std::string_view name, const std::function<void(uint64_t)>& on_progress) {
  uint64_t done = 0;
  while (done < bytes.length) {
    const Range step{bytes.start + done, std::min(kStep, bytes.length - done)};
    uint64_t staged =
        step.length >= kMiB ? std::min(hole_at(fd, step.start, name), step.length) : 0;
    if (staged != 0) staging.append_zeros(file, staged);
    if (step.length - staged >= kWorthACall)
      staged += staging.append_from(file, {fd, step.start + staged}, step.length - staged);
    if (staged < step.length)
      staged +=
          stage_by_reading(staging, file, fd, range_between(step.start + staged, step.end()), name);
    done += staged;
    on_progress(done);
    if (staged < step.length) break;
  }
  return done;
}

}  // namespace omfs
