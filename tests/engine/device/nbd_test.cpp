// Against a real nbdkit, whose log is the witness of what was sent.
#include <gtest/gtest.h>

#include <csignal>
#include <cstdlib>

#include "engine/base/internal/system_error.h"
#include "engine/device/internal/batch_error.h"
#include "engine/device/nbd_device.h"
#include "engine/device/swapped_device.h"
#include "tests/support/model.h"
#include "tests/support/scratch.h"

namespace omfs::test {
namespace {

class Nbd : public testing::Test {
 protected:
  void TearDown() override { scratch.run("kill $(cat pid); kill -CONT $(cat pid) || true"); }

  DevicePtr serve(std::string_view arguments, Access access = Access::read) {
    scratch.write("disk", bytes_of(bytes));
    scratch.run(fmt::format(
        "nbdkit -U $PWD/socket -P pid {} >/dev/null 2>&1; until [ -s pid ]; do sleep .01; done",
        arguments));
    return open_nbd_device("nbd+unix:///?socket=" + scratch.path("socket"), access);
  }

  Scratch scratch;
  std::string bytes = Random(5).bytes(kMiB);
};

TEST_F(Nbd, AFailedBatchNamesItsFailuresAndFillsTheRest) {
  scratch.write("map", bytes_of("0 +\n0 0x1000 +\n0x1000 0x200 -\n0x1200 0xFEE00 +\n"));
  const DevicePtr plain = serve(
      "--filter=blocksize-policy --filter=ddrescue file disk ddrescue-mapfile=map "
      "blocksize-minimum=512 blocksize-error-policy=error");
  for (const size_t swap : {0U, 3U}) {
    const DevicePtr device = swap == 0 ? plain : std::make_shared<SwappedDevice>(plain);
    std::vector<Range> ranges{{1, 3000}, {4000, 300'000}, {0, 0}, {4607, 2}};
    for (uint64_t offset = 4609; ranges.size() < 200; offset += 1001)
      ranges.push_back({offset, 1500});
    ranges.push_back({4095, 2});
    std::vector<Buffer> buffers;
    std::vector<ReadRequest> requests;
    requests.reserve(ranges.size());
    for (const Range range : ranges)
      requests.push_back({range.start, buffers.emplace_back(range.length)});
    std::vector<size_t> failed;
    try {
      device->read_many(requests);
    } catch (const BatchReadError& error) {
      failed = error.failed;
    }
    ASSERT_EQ(failed, (std::vector<size_t>{1, 3, 200}));
    for (size_t index = 0; index < ranges.size(); ++index) {
      if (std::count(failed.begin(), failed.end(), index) != 0) continue;
      for (size_t at = 0; at < ranges[index].length; ++at)
        ASSERT_EQ(buffers[index][at], bytes_of(bytes)[(ranges[index].start + at) ^ swap]) << index;
    }
  }
}

TEST_F(Nbd, RequestsAreSentInTheOrderGiven) {
  Buffer first(1024);
  Buffer second(512);
  serve(
      "-t 1 --filter=log --filter=blocksize-policy file disk logfile=$PWD/log "
      "blocksize-minimum=512")
      ->read_many(std::vector<ReadRequest>{{0x1100, first}, {0, second}});
  EXPECT_EQ(scratch.run("grep -o 'offset=0x[0-9]*' log | cut -c8- | xargs"),
            "0x1000 0x1200 0x1400 0x0\n");
}

TEST_F(Nbd, SixtyFourRequestsAreInFlight) {
  Buffer all(64);
  std::vector<ReadRequest> requests;
  requests.reserve(all.size());
  for (size_t at = 0; at < all.size(); ++at) requests.push_back({at, Bytes(all).subspan(at, 1)});
  serve("-t 64 --filter=log --filter=delay file disk logfile=$PWD/log rdelay=2")
      ->read_many(requests);
  EXPECT_EQ(scratch.run("sed '/[.]Read id/q' log | grep -c ' Read id'"), "64\n");
}

TEST_F(Nbd, AFailedWriteKeepsItsErrnoAndSpoilsOnlyItsOwnBytes) {
  const DevicePtr device =
      serve("--filter=error file disk error-pwrite=ENOSPC error-pwrite-rate=1", Access::write);
  device->write(0, bytes_of("new"));
  Buffer back(3);
  EXPECT_THROW(device->read(0, back), SystemError);
  device->read(3, back);
  EXPECT_EQ(text_of(back), bytes.substr(3, 3));
  for (int time = 0; time < 2; ++time) {
    try {
      device->flush();
      ADD_FAILURE();
    } catch (const SystemError& error) {
      EXPECT_EQ(error.code(), ENOSPC);
    }
  }
}

// An append blocks signals while it commits.
TEST_F(Nbd, ABlockedSignalEndsTheWaitForAStalledServer) {
  setenv("OMFS_NBD_TIMEOUT", "1", 1);
  const DevicePtr device = serve("--filter=delay file disk rdelay=20");
  unsetenv("OMFS_NBD_TIMEOUT");
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  ASSERT_EQ(raise(SIGTERM), 0);
  Buffer back(3);
  // Not a ReadError, which would have these bytes written off.
  EXPECT_THROW(device->try_read(0, back), Error);
  int number = 0;
  sigwait(&signals, &number);
  pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
}

}  // namespace
}  // namespace omfs::test
