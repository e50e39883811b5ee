#include "relay.h"

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include <utility>

namespace {

constexpr short kReadable = POLLIN | POLLHUP | POLLERR;

}  // namespace

pollfd Relay::clientInterest() const {
  short events = 0;
  if (wantsRequests()) events |= POLLIN;
  if (conversation_.isHeld()) events |= POLLRDHUP;
  if (!conversation_.toClient.empty()) events |= POLLOUT;
  // Poll reports a hang-up even to those who ask for nothing.
  return {events ? client_.fd() : -1, events, 0};
}

pollfd Relay::compositorInterest() const {
  return {compositor_.fd(), static_cast<short>(POLLIN | (conversation_.toCompositor.empty() ? 0 : POLLOUT)),
          0};
}

Micros Relay::dueAt() const { return conversation_.isOver() ? fragileSince_ + linger_ : kNever; }

void Relay::serve(short clientEvents, short compositorEvents, bool isHolding) {
  const bool isReleased = conversation_.isHeld() && !isHolding;
  if (isClosed()) return;
  if (compositorEvents & kReadable) readCompositor();
  if (conversation_.isHeld()) {
    if (hasHungUp()) conversation_.loseClient(Why::hangup);
    if (isReleased) conversation_.passRequests(isHolding);
  } else if (clientEvents & kReadable && wantsRequests()) {
    readClient(isHolding);
  }
  // Before the client gets any key, to which an unlock could be the answer.
  noteIfDrained();
  if (clientEvents || compositorEvents || isReleased) flush();
  closeIfOver();
}

void Relay::unlock() {
  if (isClosed()) return;
  conversation_.unlock(monotonicNow());
  flush();
  closeIfOver();
}

void Relay::resumeUsAtEvents() {
  if (std::exchange(resumesUs_, true)) return;
  fcntl(compositor_.fd(), F_SETOWN, getpid());
  fcntl(compositor_.fd(), F_SETSIG, SIGCONT);
  fcntl(compositor_.fd(), F_SETFL, O_NONBLOCK | O_ASYNC);
}

// Otherwise they wait in the client's socket, which holds the client back in turn.
bool Relay::wantsRequests() const {
  return conversation_.hasClient() && !conversation_.isHeld() && conversation_.toCompositor.empty();
}

bool Relay::hasHungUp() const {
  pollfd client{client_.fd(), POLLRDHUP, 0};
  return poll(&client, 1, 0) > 0;
}

void Relay::readClient(bool isHolding) {
  switch (client_.read(conversation_.fromClient, compositor_)) {
    case Peer::Reading::fine:
      return conversation_.passRequests(isHolding);
    case Peer::Reading::ended:
      return conversation_.loseClient(Why::hangup);
    case Peer::Reading::lostDescriptors:
      return conversation_.loseClient(Why::malformed);
    case Peer::Reading::tooManyDescriptors:
      return conversation_.loseClient(Why::overflow);
  }
}

void Relay::readCompositor() {
  const Peer::Reading reading = compositor_.read(conversation_.fromCompositor, client_);
  if (reading == Peer::Reading::ended) return conversation_.loseCompositor(Why::error);
  if (reading == Peer::Reading::lostDescriptors) conversation_.loseClient(Why::malformed);
  if (reading == Peer::Reading::tooManyDescriptors) conversation_.loseClient(Why::overflow);
  conversation_.passEvents();
  if (conversation_.takeGrant()) fragileSince_ = monotonicNow();
}

void Relay::noteIfDrained() {
  if (!conversation_.hasAsked()) return;
  // The clock is read first, since we may be frozen between the two calls.
  const Micros now = monotonicNow();
  if (client_.isDrained()) conversation_.noteDrained(now);
}

void Relay::flush() {
  compositor_.write(conversation_.toCompositor);
  client_.write(conversation_.toClient);
}

void Relay::closeIfOver() {
  if (conversation_.hasClient()) return;
  // A compositor that was stalled may only just have read the request.
  if (client_.fd() >= 0 && conversation_.awaitsAnswer()) fragileSince_ = monotonicNow();
  client_.close();
  conversation_.fromClient.clear();
  conversation_.toClient.clear();
  if (!conversation_.isOver() || (conversation_.hasLock() && monotonicNow() < dueAt())) return;
  // In this order, or the compositor could refuse the replacement of a locker that it still sees.
  compositor_.close();
  conversation_.conclude();
}
