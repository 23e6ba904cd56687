#include "engine/device/internal/peer.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>

namespace omfs {
namespace {

// Sockets that are not TCP refuse these, and need none.
void set_option(int socket, int level, int option, int64_t value) {
  const auto narrow = static_cast<int>(value);
  setsockopt(socket, level, option, &narrow, sizeof narrow);
}

struct Address {
  sockaddr_storage storage{};
  socklen_t length = sizeof storage;

  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }
};

std::pair<std::string, int> host_and_port(Address& address) {
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> port{};
  if (getnameinfo(address.get(), address.length, host.data(), host.size(), port.data(), port.size(),
                  NI_NUMERICHOST | NI_NUMERICSERV) != 0) {
    return {};
  }
  constexpr std::string_view kMapped = "::ffff:";
  std::string_view name = host.data();
  if (name.starts_with(kMapped)) name.remove_prefix(kMapped.size());
  return {std::string(name), std::stoi(port.data())};
}

}  // namespace

void keep_alive(int socket, std::chrono::seconds timeout) {
  const int64_t pause = std::max<int64_t>(timeout.count() / 6, 1);
  set_option(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
  set_option(socket, IPPROTO_TCP, TCP_KEEPIDLE, pause);
  set_option(socket, IPPROTO_TCP, TCP_KEEPINTVL, pause);
  set_option(socket, IPPROTO_TCP, TCP_KEEPCNT, std::max<int64_t>(timeout.count() / pause - 1, 1));
}

void limit_delivery(int socket, std::chrono::seconds timeout) {
  set_option(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, std::chrono::milliseconds(timeout).count());
}

bool has_vanished(int socket, std::chrono::seconds timeout) {
  tcp_info state{};
  socklen_t length = sizeof state;
  if (getsockopt(socket, IPPROTO_TCP, TCP_INFO, &state, &length) != 0) return false;
  // Probes of a full buffer come minutes apart, so silence alone proves nothing.
  return std::max(state.tcpi_retransmits, state.tcpi_probes) >= 2 &&
         std::chrono::milliseconds(std::min(state.tcpi_last_ack_recv, state.tcpi_last_data_recv)) >=
             timeout;
}

std::optional<Peer> peer_of(int socket) {
  Address theirs;
  Address ours;
  if (getpeername(socket, theirs.get(), &theirs.length) != 0 ||
      getsockname(socket, ours.get(), &ours.length) != 0) {
    return std::nullopt;
  }
  Peer peer;
  peer.address.assign(reinterpret_cast<const char*>(theirs.get()), theirs.length);
  if (theirs.storage.ss_family == AF_UNIX) {
    ucred server{};
    socklen_t length = sizeof server;
    getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &server, &length);
    peer.process = server.pid;
  } else if (theirs.storage.ss_family == AF_INET || theirs.storage.ss_family == AF_INET6) {
    std::tie(peer.host, peer.port) = host_and_port(theirs);
    if (peer.host.starts_with("127.") || peer.host == host_and_port(ours).first) peer.host.clear();
  }
  return peer;
}

}  // namespace omfs
