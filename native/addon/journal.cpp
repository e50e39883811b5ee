// sd_journal_send would block while journald's queue is full.
#include "journal.h"

#include <sys/socket.h>
#include <sys/un.h>

#include <cerrno>
#include <string>

Napi::Value sendToJournal(const Napi::CallbackInfo& call) {
  static const sockaddr_un journald{AF_UNIX, "/run/systemd/journal/socket"};
  static int fd = -1;
  if (fd < 0) fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  const std::string datagram = call[0].As<Napi::String>();
  const auto* address = reinterpret_cast<const sockaddr*>(&journald);
  if (sendto(fd, datagram.data(), datagram.size(), MSG_NOSIGNAL, address, sizeof journald) >= 0) {
    return Napi::String::New(call.Env(), "sent");
  }
  return Napi::String::New(call.Env(), errno == EAGAIN || errno == ENOBUFS ? "busy" : "absent");
}
