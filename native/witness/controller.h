// The connection to the keeper, which gives the orders and hears the standing: the lock's state as one line.
#pragma once

#include <poll.h>

#include <string>
#include <vector>

#include "common/descriptor.h"

class Controller {
 public:
  Controller() = default;
  explicit Controller(Descriptor socket) : socket_(std::move(socket)) {}

  pollfd interest() const;
  // Reads once, and returns the lines that this completed.
  std::vector<std::string> read();
  // Replaces a line that has not been started yet.
  void send(const std::string& line);
  void flush();

 private:
  Descriptor socket_;
  std::string partialInput_;
  std::string restOfStartedLine_;
  std::string newestLine_;
};
