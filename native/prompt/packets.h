// What the prompt and its checker say to each other, over a SOCK_SEQPACKET pair.
// A packet is one byte for its kind, then text with no terminator. The prompt speaks only to answer a
// question.
#pragma once

#include <sys/socket.h>

#include <cerrno>
#include <string_view>

enum class Kind : char {
  // From the checker.
  hiddenQuestion = 'H',
  visibleQuestion = 'V',
  info = 'I',
  error = 'E',
  // Once a second during PAM's delay after a failure.
  delaying = 'D',
  // PAM said no.
  denied = 'N',
  // A read has failed, and the finger's checker asks whether it may release the reader.
  releasing = 'R',
  // The finger did not match. The text is the number of tries that the reader allows.
  mismatch = 'M',
  // PAM could not decide, and the text says why.
  broken = 'B',
  // PAM said yes. The text is `acceptance`, so that no stray bytes from a module can pass for it.
  accepted = 'Y',

  // From the prompt.
  answer = 'A',
  // No answer, to this or any later question.
  cancel = 'C',
};

constexpr std::string_view acceptance = "pam_authenticate gave PAM_SUCCESS for the owner of this process";
constexpr size_t longestText = 1024;

// The checker is this program again, under one of these names, with PAM_SERVICES as its one argument.
constexpr char checkerName[] = "screenlock-pam";
constexpr char fingerCheckerName[] = "screenlock-fing";
constexpr int checkerFd = 3;

// Makes no copy of the text. What is past `longestText` is left out.
inline bool sendPacket(int fd, Kind kind, std::string_view text = {}) {
  text = text.substr(0, longestText);
  iovec parts[] = {{&kind, 1}, {const_cast<char*>(text.data()), text.size()}};
  msghdr packet{};
  packet.msg_iov = parts;
  packet.msg_iovlen = 2;
  ssize_t sent;
  do sent = sendmsg(fd, &packet, MSG_NOSIGNAL);
  while (sent < 0 && errno == EINTR);
  return sent > 0;
}

// Gives the length with the kind's byte, 0 at the end, or -1. A packet that does not fit is an error.
inline ssize_t receivePacket(int fd, Kind& kind, char* text, size_t room) {
  iovec parts[] = {{&kind, 1}, {text, room}};
  msghdr packet{};
  packet.msg_iov = parts;
  packet.msg_iovlen = 2;
  ssize_t length;
  do length = recvmsg(fd, &packet, 0);
  while (length < 0 && errno == EINTR);
  if (length < 0 || !(packet.msg_flags & MSG_TRUNC)) return length;
  errno = EMSGSIZE;
  return -1;
}
