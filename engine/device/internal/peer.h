// What a connected socket tells of its other end.
#pragma once

#include <chrono>
#include <optional>
#include <string>

namespace omfs {

// Has TCP probe a quiet peer, whose machine answers however busy the server is.
void keep_alive(int socket, std::chrono::seconds timeout);

// Has TCP itself give up on bytes that are not taken in time, or never with zero. That also hits a
// live peer whose buffer is full, so it suits only a handshake.
void limit_delivery(int socket, std::chrono::seconds timeout);

// Its machine has left TCP's repeated attempts unanswered for this long.
bool has_vanished(int socket, std::chrono::seconds timeout);

struct Peer {
  std::string address;  // as the kernel gives it
  int process = 0;      // for a Unix socket, whose path may be relative
  std::string host;     // for TCP: its address, or nothing for any of this machine's
  int port = 0;         // for TCP
};

std::optional<Peer> peer_of(int socket);

}  // namespace omfs
