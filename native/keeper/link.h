#pragma once

#include <poll.h>

#include <string>
#include <string_view>
#include <vector>

#include "common/descriptor.h"

using Words = std::vector<std::string>;

// A word has its spaces, control characters and percent signs written as %XX.
std::string encodeLine(const Words& words);
Words decodeLine(std::string_view line);

// A connection that carries lines of words, to the daemon or to a witness. It never blocks.
class Link {
 public:
  Link() = default;
  explicit Link(Descriptor socket) : socket_(std::move(socket)) {}

  bool connected() const { return static_cast<bool>(socket_); }
  // The bytes that wait to be sent.
  size_t backlog() const { return outgoing_.size(); }
  pollfd interest() const {
    return {socket_.get(), static_cast<short>(POLLIN | (backlog() ? POLLOUT : 0)), 0};
  }

  // Queues a message, or drops it while nobody is connected.
  void send(const Words& words);
  void flush();
  // The complete messages that have arrived. Disconnects once the other side is gone.
  std::vector<Words> receive();

 private:
  Descriptor socket_;
  std::string incoming_;
  std::string outgoing_;
};
