// One end of a relay: a socket that carries bytes and descriptors, and never blocks.
#pragma once

#include <sys/types.h>

#include <vector>

#include "buffer.h"
#include "common/descriptor.h"

class Peer {
 public:
  // Five sends carry them all, so they are out before the shortest message is.
  static constexpr size_t kMaxPendingDescriptors = 128;

  enum class Reading { fine, ended, lostDescriptors, tooManyDescriptors };

  explicit Peer(Descriptor socket) : socket_(std::move(socket)) {}

  int fd() const { return socket_.get(); }
  // Reads once. The descriptors that come wait in `recipient`, unless that is closed.
  Reading read(Buffer& bytes, Peer& recipient);
  // Sends what fits. If the peer can take nothing any more, its remaining input is followed by an end.
  void write(Buffer& bytes);
  // Nothing that the peer has sent waits to be read.
  bool isDrained() const;
  // How much of what we have sent the peer has not read, in the kernel's own measure.
  size_t unread() const;
  // Makes `lastWriter` work, also for what was sent before the connection was accepted.
  void askForWriters();
  // The process that sent what was read last. 0 if it is unknown, or outside our PID namespace.
  pid_t lastWriter() const { return lastWriter_; }
  // What the peer has sent so far is followed by an end.
  void endInput();
  void close();

 private:
  Descriptor socket_;
  std::vector<Descriptor> pending_;
  pid_t lastWriter_ = 0;
  bool isDeaf_ = false;
};
