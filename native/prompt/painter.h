#pragma once

#include <vector>

#include "painter/protocol.h"

// One screenlock-painter process. Nothing here waits for it, and it ends when this is destroyed.
class Painter {
 public:
  // `command` is the program's path, its job and that job's arguments.
  explicit Painter(const std::vector<std::string>& command);

  // -1 once it has ended, or if it could not be started.
  int fd() const { return socket_.get(); }
  // False if it has ended or is far behind.
  bool ask(std::string_view question) { return sendParcel(fd(), question); }
  std::optional<Parcel> takeAnswer();
  void dismiss() { socket_.reset(); }

 private:
  Descriptor socket_;
};

// Whether the file has that many bytes, and always will.
bool holdsForGood(const Descriptor& file, size_t size);
