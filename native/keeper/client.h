#pragma once

#include <string>
#include <vector>

using Words = std::vector<std::string>;

// The daemon's connection. A message is one line of words; a word has its spaces, control characters
// and percent signs written as %XX. src/lockers/keeper-link.ts lists the messages.
class Client {
 public:
  int fd() const { return fd_; }
  bool connected() const { return fd_ >= 0; }
  bool congested() const { return !outgoing_.empty(); }

  void attach(int fd);
  void detach();
  // Queues a message, or drops it while no daemon is connected.
  void send(const Words& words);
  void flush();
  // Appends the complete messages that have arrived. False once the daemon is gone.
  bool receive(std::vector<Words>& messages);

 private:
  int fd_ = -1;
  std::string incoming_;
  std::string outgoing_;
};
