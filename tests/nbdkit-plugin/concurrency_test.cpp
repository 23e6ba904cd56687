// These also run with the plugin built under ThreadSanitizer.
#include <gtest/gtest.h>

#include <atomic>
#include <random>
#include <thread>

#include "engine/base/error.h"
#include "tests/nbdkit-plugin/server.h"

namespace omfs::test {
namespace {

// Many connections ask at once for views that nobody has planned, and read at any alignment.
void expect_concurrent_reads_to_agree(const Scratch& scratch, const Server& server) {
  const std::vector<std::string> names{"tar", "fat32", "exfat"};
  std::vector<Buffer> expected;
  {
    const Server alone(scratch, "replaytv.img");
    for (const std::string& name : names) expected.push_back(Client(alone, name).read(0, 5 * kMiB));
  }
  std::atomic<int> agreed = 0;
  std::vector<std::jthread> threads;
  for (size_t number = 0; number < 6; ++number) {
    threads.emplace_back([&, number] {
      const Client client(server, names[number % 3]);
      std::mt19937 random(static_cast<unsigned>(number));
      for (int round = 0; round < 20; ++round) {
        std::vector<std::pair<uint64_t, Buffer>> reads(8);
        for (auto& [offset, bytes] : reads) {
          bytes.resize(1 + random() % 70000);
          offset = random() % (5 * kMiB - bytes.size());
          nbd_aio_pread(client.handle(), bytes.data(), bytes.size(), offset, {}, 0);
        }
        while (nbd_aio_in_flight(client.handle()) > 0 && nbd_poll(client.handle(), -1) >= 0)
          continue;
        for (const auto& [offset, bytes] : reads)
          agreed +=
              text_of(bytes) == text_of(expected[number % 3]).substr(offset, bytes.size()) ? 1 : 0;
      }
    });
  }
  threads.clear();
  EXPECT_EQ(agreed, 6 * 20 * 8);
}

TEST(Concurrency, ReadsOfAFileAgree) {
  const Scratch scratch;
  scratch.run("zstd -qd $IMAGES/replaytv-disk.img.zst -o replaytv.img");
  expect_concurrent_reads_to_agree(scratch, Server(scratch, "replaytv.img"));
}

TEST(Concurrency, ReadsThroughOneNbdConnectionAgree) {
  const Scratch scratch;
  scratch.run(
      "zstd -qd $IMAGES/replaytv-disk.img.zst -o replaytv.img; mkdir in; cp replaytv.img in; "
      "omfs-import in outer.img");
  const Server source(scratch, "outer.img");
  expect_concurrent_reads_to_agree(scratch, Server(scratch, "file=" + source.uri("replaytv.img")));
}

}  // namespace
}  // namespace omfs::test
