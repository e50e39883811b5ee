#include "relay.h"

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

namespace {

constexpr short kReadable = POLLIN | POLLHUP | POLLERR;

}  // namespace

Relay::Relay(Descriptor client, Descriptor compositor, Ledger& ledger, const Patience& patience)
    : client_(std::move(client)),
      compositor_(std::move(compositor)),
      conversation_(ledger),
      patience_(patience) {
  client_.askForWriters();
}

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

Micros Relay::dueAt() const {
  return conversation_.isOver()
             ? fragileSince_ + patience_.linger
             : std::min(writer_.nextLookAt(), conversation_.hasClient() ? input_.nextLookAt() : kNever);
}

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
  followWriter();
  followInput();
  if (clientEvents || compositorEvents || isReleased) flush();
  if (input_.isPending()) input_.afterWrite(client_.unread());
  awaitReader();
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

// Otherwise requests wait in the client's socket, which holds the client back in turn.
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

void Relay::followWriter() {
  if (!conversation_.hasAsked()) return;
  const bool matters = conversation_.hasClient() && (conversation_.isHeld() || conversation_.hasLock());
  if (writer_.follow(matters ? client_.lastWriter() : 0)) {
    conversation_.probeClient();
    client_.write(conversation_.toClient);
  }
  // Before more is written, or a steady flow of events would look like one that nobody reads.
  if (writer_.hasEnded() && client_.unread() == 0) writer_.noteAllRead();
}

// The client is not simply dropped, since an unlock may still wait in its socket.
void Relay::awaitReader() {
  if (writer_.hasEnded() && client_.unread() > 0 && writer_.noteUnread(monotonicNow())) client_.endInput();
}

void Relay::followInput() {
  const Micros now = monotonicNow();
  if (input_.isPending()) input_.beforeWrite(conversation_.hasLock() ? client_.unread() : 0);
  if (conversation_.takeInput() && patience_.isFollowed) input_.noteInput(now);
  // An unlock may still wait in its socket.
  if (input_.isOverdue(now, client_.lastWriter(), patience_.mayBlock) && client_.isDrained())
    conversation_.loseClient(Why::unread);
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
