// A real nbdkit with our plugin, on a Unix socket, and libnbd clients of it.
#pragma once

#include <libnbd.h>

#include <memory>

#include "tests/support/scratch.h"

namespace omfs::test {

// The start of a shell command that runs nbdkit with `options`, and then our plugin.
std::string nbdkit_command(std::string_view options);

// Daemonised, in the scratch folder, so every test also tries relative paths.
class Server {
 public:
  Server(const Scratch& scratch, const std::string& parameters);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

  std::string uri(std::string_view export_name = "") const;
  const std::string& socket() const { return socket_; }

 private:
  const Scratch& scratch_;
  std::string socket_;
  pid_t pid_ = 0;
};

class Client {
 public:
  // Throws if the server refuses the export.
  Client(const Server& server, const std::string& export_name);

  nbd_handle* handle() const { return handle_.get(); }
  uint64_t size() const { return static_cast<uint64_t>(nbd_get_size(handle())); }

  // Returns 0 or the errno.
  int try_read(uint64_t offset, Bytes into) const;
  Buffer read(uint64_t offset, uint64_t length) const;
  Buffer read_all() const { return read(0, size()); }

 private:
  std::unique_ptr<nbd_handle, void (*)(nbd_handle*)> handle_;
};

}  // namespace omfs::test
