// Joins a conversation to its two sockets.
#pragma once

#include <poll.h>

#include "conversation.h"
#include "peer.h"
#include "unread-input.h"
#include "writer.h"

// What the orders have set.
struct Patience {
  // For how long the compositor must not lose a connection that has just got, or asked for, a lock.
  Micros linger = 0;
  // The locker may wait for PAM instead of reading its events.
  bool mayBlock = true;
  // False after `dismiss`, when nobody would replace a locker that is dropped.
  bool isFollowed = true;
};

class Relay {
 public:
  Relay(Descriptor client, Descriptor compositor, Ledger& ledger, const Patience& patience);

  pollfd clientInterest() const;
  pollfd compositorInterest() const;
  pollfd writerInterest() const { return writer_.interest(); }
  // When it must be served even if nothing happens.
  Micros dueAt() const;
  // Takes what poll said of each side, and reads each once at most.
  void serve(short clientEvents, short compositorEvents, bool isHolding);
  void unlock();
  // From now on, the kernel sends us SIGCONT whenever the compositor says something.
  void resumeUsAtEvents();
  bool isClosed() const { return compositor_.fd() < 0; }

 private:
  bool wantsRequests() const;
  bool hasHungUp() const;
  void readClient(bool isHolding);
  void readCompositor();
  void noteIfDrained();
  void followWriter();
  void awaitReader();
  void followInput();
  void flush();
  void closeIfOver();

  Peer client_;
  Peer compositor_;
  Conversation conversation_;
  Writer writer_;
  UnreadInput input_;
  const Patience& patience_;
  Micros fragileSince_ = 0;
  bool resumesUs_ = false;
};
