#include "benchmark/data.h"

#include <archive.h>
#include <archive_entry.h>

#include <memory>
#include <random>

#include "engine/base/bytes.h"
#include "engine/base/error.h"

namespace omfs::benchmark {

void make_tar(const std::string& path, uint64_t files, uint64_t smallest, uint64_t largest) {
  const std::unique_ptr<archive, int (*)(archive*)> tar(archive_write_new(), archive_write_free);
  const std::unique_ptr<archive_entry, void (*)(archive_entry*)> entry(archive_entry_new(),
                                                                       archive_entry_free);
  const auto check = [&](la_ssize_t result) {
    if (result < 0) throw Error("{}: {}", path, archive_error_string(tar.get()));
  };
  check(archive_write_set_format_ustar(tar.get()));
  check(archive_write_open_filename(tar.get(), path.c_str()));
  std::mt19937_64 random(1);
  for (uint64_t number = 0; number < files; ++number) {
    const uint64_t size = smallest + random() % (largest - smallest + 1);
    Buffer bytes(round_up(size, sizeof(uint64_t)));
    for (size_t offset = 0; offset < bytes.size(); offset += sizeof(uint64_t))
      store_le<uint64_t>(bytes, offset, random());
    archive_entry_set_pathname(
        entry.get(), fmt::format("album {}/track number {}.mp3", number / 1000, number).c_str());
    archive_entry_set_mode(entry.get(), AE_IFREG | 0644);
    archive_entry_set_mtime(entry.get(), 1'100'000'000, 0);
    archive_entry_set_size(entry.get(), static_cast<la_int64_t>(size));
    check(archive_write_header(tar.get(), entry.get()));
    check(archive_write_data(tar.get(), bytes.data(), size));
  }
  check(archive_write_close(tar.get()));
}

}  // namespace omfs::benchmark
