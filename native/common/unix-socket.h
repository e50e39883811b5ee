// Non-blocking Unix stream sockets, which never wait, even for a frozen peer. A failure leaves errno set.
#pragma once

#include <sys/socket.h>
#include <sys/un.h>

#include <cerrno>
#include <string>

#include "descriptor.h"

inline Descriptor openSocket(const std::string& path, int (*join)(int, const sockaddr*, socklen_t)) {
  sockaddr_un address{};
  address.sun_family = AF_UNIX;
  if (path.size() >= sizeof address.sun_path) {
    errno = ENAMETOOLONG;
    return {};
  }
  path.copy(address.sun_path, path.size());
  Descriptor fd(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  if (!fd || join(fd.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) < 0) return {};
  return fd;
}

inline Descriptor connectTo(const std::string& path) { return openSocket(path, connect); }

// The process that called listen at the other end, even if it has ended or has handed the socket on. 0 if it
// is outside our PID namespace.
inline pid_t listenerPid(const Descriptor& connection) {
  ucred peer{};
  socklen_t size = sizeof peer;
  return getsockopt(connection.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 ? peer.pid : 0;
}

inline Descriptor listenAt(const std::string& path) {
  Descriptor fd = openSocket(path, bind);
  if (!fd || listen(fd.get(), SOMAXCONN) < 0) return {};
  return fd;
}

inline Descriptor acceptFrom(const Descriptor& listener) {
  return Descriptor(accept4(listener.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
}
