#include "tests/nbdkit-plugin/server.h"

#include <gtest/gtest.h>

#include <csignal>

#include "engine/base/error.h"
#include "engine/base/text.h"

namespace omfs::test {

std::string nbdkit_command(std::string_view options) {
  // A plugin that is built with a sanitizer needs its runtime loaded first.
  return fmt::format(
      "LD_PRELOAD={} TSAN_OPTIONS=log_path=$PWD/races nbdkit {} {}/nbdkit-omfs-plugin.so",
      shell_quoted(OMFS_PRELOAD), options, shell_quoted(OMFS_BUILD_DIR));
}

Server::Server(const Scratch& scratch, const std::string& parameters) : scratch_(scratch) {
  socket_ = trim(scratch.run("mktemp -u \"$PWD/XXXX.sock\""));
  const std::string options = fmt::format("-U {0} -P {0}.pid", shell_quoted(socket_));
  pid_ = std::stoi(
      scratch.run(fmt::format("{0} {1} >>log 2>&1 || {{ cat log; exit 1; }}; timeout 20 sh -c "
                              "'until [ -s \"$0\" ]; do sleep 0.01; done' {2}.pid; cat {2}.pid",
                              nbdkit_command(options), parameters, shell_quoted(socket_))));
}

Server::~Server() {
  EXPECT_EQ(kill(pid_, SIGTERM), 0) << "the server had died";
  EXPECT_EQ(
      scratch_
          .attempt(fmt::format("timeout 20 sh -c 'while [ -e \"$0\" ] && grep -qs \"^State:.[^Z]\" "
                               "/proc/{}/status; do sleep 0.01; done' {}; cat races.* 2>/dev/null",
                               pid_, shell_quoted(socket_)))
          .output,
      "");
}

std::string Server::uri(std::string_view export_name) const {
  return fmt::format("'nbd+unix:///{}?socket={}'", export_name, socket_);
}

Client::Client(const Server& server, const std::string& export_name)
    : handle_(nbd_create(), nbd_close) {
  nbd_set_export_name(handle(), export_name.c_str());
  nbd_add_meta_context(handle(), LIBNBD_CONTEXT_BASE_ALLOCATION);
  if (nbd_connect_unix(handle(), server.socket().c_str()) != 0) throw Error("{}", nbd_get_error());
}

int Client::try_read(uint64_t offset, Bytes into) const {
  return nbd_pread(handle(), into.data(), into.size(), offset, 0) == 0 ? 0 : nbd_get_errno();
}

Buffer Client::read(uint64_t offset, uint64_t length) const {
  Buffer bytes(length);
  for (uint64_t done = 0; done < length; done += kMiB) {
    if (try_read(offset + done, Bytes(bytes).subspan(done, std::min(kMiB, length - done))) != 0)
      throw Error("{}", nbd_get_error());
  }
  return bytes;
}

}  // namespace omfs::test
