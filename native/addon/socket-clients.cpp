#include "socket-clients.h"

#include <linux/netlink.h>
#include <linux/rtnetlink.h>
#include <linux/sock_diag.h>
#include <linux/unix_diag.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <cerrno>
#include <cstring>
#include <optional>
#include <string>
#include <vector>

#include "common/descriptor.h"
#include "common/unix-socket.h"

namespace {

using Inodes = std::vector<uint32_t>;

std::string textOf(const char* bytes, size_t size) { return {bytes, strnlen(bytes, size)}; }

// As the listener spelled it, whatever links the path leads through. Its end of each connection has it too.
std::string boundName(const std::string& path) {
  const Descriptor connection = connectTo(path);
  sockaddr_un address{};
  socklen_t size = sizeof address;
  if (getpeername(connection.get(), reinterpret_cast<sockaddr*>(&address), &size) < 0) return {};
  return textOf(address.sun_path, sizeof address.sun_path);
}

bool askForConnections(const Descriptor& kernel) {
  struct {
    nlmsghdr header;
    unix_diag_req body;
  } request{};
  request.header.nlmsg_len = sizeof request;
  request.header.nlmsg_type = SOCK_DIAG_BY_FAMILY;
  request.header.nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP;
  request.body.sdiag_family = AF_UNIX;
  request.body.udiag_states = 1 << TCP_ESTABLISHED;
  request.body.udiag_show = UDIAG_SHOW_NAME | UDIAG_SHOW_PEER;
  return send(kernel.get(), &request, sizeof request, 0) == sizeof request;
}

// 0 unless the socket that the message describes has this name.
uint32_t peerIfNamed(nlmsghdr* message, const std::string& name) {
  uint32_t peer = 0;
  bool isNamed = false;
  int left = static_cast<int>(message->nlmsg_len - NLMSG_LENGTH(sizeof(unix_diag_msg)));
  auto* field = reinterpret_cast<rtattr*>(static_cast<unix_diag_msg*>(NLMSG_DATA(message)) + 1);
  for (; RTA_OK(field, left); field = RTA_NEXT(field, left)) {
    const char* value = static_cast<const char*>(RTA_DATA(field));
    if (field->rta_type == UNIX_DIAG_NAME) isNamed = textOf(value, RTA_PAYLOAD(field)) == name;
    if (field->rta_type == UNIX_DIAG_PEER) std::memcpy(&peer, value, sizeof peer);
  }
  return isNamed ? peer : 0;
}

std::optional<Inodes> peersOf(const std::string& name) {
  const Descriptor kernel(socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_SOCK_DIAG));
  if (name.empty() || !kernel || !askForConnections(kernel)) return std::nullopt;
  Inodes peers;
  alignas(nlmsghdr) char buffer[32768];
  for (;;) {
    // The kernel writes each part while the last is being read, so there is nothing to wait for.
    ssize_t left = recv(kernel.get(), buffer, sizeof buffer, MSG_DONTWAIT);
    if (left <= 0) return std::nullopt;
    for (auto* message = reinterpret_cast<nlmsghdr*>(buffer); NLMSG_OK(message, left);
         message = NLMSG_NEXT(message, left)) {
      if (message->nlmsg_type == NLMSG_DONE) return peers;
      if (message->nlmsg_type != SOCK_DIAG_BY_FAMILY) return std::nullopt;
      if (const uint32_t peer = peerIfNamed(message, name)) peers.push_back(peer);
    }
  }
}

}  // namespace

Napi::Value clientSockets(const Napi::CallbackInfo& call) {
  const std::optional<Inodes> peers = peersOf(boundName(call[0].As<Napi::String>()));
  if (!peers) return call.Env().Null();
  Napi::Array inodes = Napi::Array::New(call.Env(), peers->size());
  for (uint32_t at = 0; at < peers->size(); at++) inodes.Set(at, Napi::Number::New(call.Env(), (*peers)[at]));
  return inodes;
}
