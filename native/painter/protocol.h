// What the prompt and screenlock-painter say to each other, over a SOCK_SEQPACKET pair.
// A message is some bytes, and perhaps a sealed file of pixels. Only the prompt starts an exchange.
#pragma once

#include <sys/socket.h>

#include <cerrno>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "common/descriptor.h"

constexpr int painterFd = 3;
constexpr size_t longestMessage = 8192;
// Of a row of text or a picture, in pixels.
constexpr int longestSide = 16384;
// Shows where the owner has chosen no colour, and through a transparent picture.
constexpr uint32_t plainColour = 0xff1c2129;

enum class Face : int32_t { regular, light, monospace };

// `text` is asked with this and then UTF-8. It answers with the Size of each row, and a file that has one
// byte of coverage for each of their pixels.
struct Style {
  Face face;
  // The font's size, and the room for a row, in pixels.
  int32_t size, width;
  // What does not fit ends in an ellipsis. With 0, each character is a row of its own.
  int32_t mostRows;
};

// `picture` answers once, unasked, with this and a file of XRGB pixels.
struct Size {
  int32_t width, height;
};

// `facts` is asked with any byte. It answers with this, then the user's name, a newline and the clock's
// lines.
struct FactsHead {
  // How long they hold, or -1 for ever.
  int32_t validMs;
  // The charge in percent if the battery is low, or -1.
  int32_t lowBattery;
};

template <typename T>
std::string bytesOf(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

// Takes a value from the front, if there is one.
template <typename T>
std::optional<T> take(std::string_view& bytes) {
  if (bytes.size() < sizeof(T)) return std::nullopt;
  T value;
  std::memcpy(&value, bytes.data(), sizeof value);
  bytes.remove_prefix(sizeof value);
  return value;
}

struct Parcel {
  std::string bytes;
  Descriptor file;
};

// What is past `longestMessage` is left out.
inline bool sendParcel(int socket, std::string_view bytes, int file = -1) {
  bytes = bytes.substr(0, longestMessage);
  iovec part{const_cast<char*>(bytes.data()), bytes.size()};
  alignas(cmsghdr) char control[CMSG_SPACE(sizeof file)] = {};
  msghdr message{};
  message.msg_iov = &part;
  message.msg_iovlen = 1;
  if (file >= 0) {
    message.msg_control = control;
    message.msg_controllen = sizeof control;
    cmsghdr* header = CMSG_FIRSTHDR(&message);
    header->cmsg_len = CMSG_LEN(sizeof file);
    header->cmsg_level = SOL_SOCKET;
    header->cmsg_type = SCM_RIGHTS;
    std::memcpy(CMSG_DATA(header), &file, sizeof file);
  }
  return sendmsg(socket, &message, MSG_NOSIGNAL) > 0;
}

// Nothing means that none has come yet, and no bytes that none will.
inline std::optional<Parcel> receiveParcel(int socket) {
  char bytes[longestMessage];
  iovec part{bytes, sizeof bytes};
  int file = -1;
  alignas(cmsghdr) char control[CMSG_SPACE(sizeof file)] = {};
  msghdr message{};
  message.msg_iov = &part;
  message.msg_iovlen = 1;
  message.msg_control = control;
  // Without the padding, which would have room for a second descriptor.
  message.msg_controllen = CMSG_LEN(sizeof file);
  const ssize_t length = recvmsg(socket, &message, MSG_CMSG_CLOEXEC);
  if (length < 0) return errno == EAGAIN ? std::nullopt : std::optional(Parcel{});
  const cmsghdr* header = CMSG_FIRSTHDR(&message);
  if (header && header->cmsg_type == SCM_RIGHTS) std::memcpy(&file, CMSG_DATA(header), sizeof file);
  return Parcel{std::string(bytes, length), Descriptor(file)};
}
