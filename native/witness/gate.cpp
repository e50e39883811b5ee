#include "gate.h"

#include <sys/socket.h>

#include <cerrno>

#include "wire.h"

namespace {

constexpr uint32_t kCallbackId = 2;

}  // namespace

void Gate::release() {
  if (state_ == State::open) return;
  state_ = State::roundTripDue;
  if (!isCallbackInUse_) startRoundTrip();
}

bool Gate::read() {
  const ssize_t count = recv(compositor_.get(), events_.end(), wire::kMaxUnparsed - events_.size(), 0);
  if (count <= 0) return count < 0 && (errno == EAGAIN || errno == EINTR);
  events_.grow(count);
  return wire::consumeMessages(events_, [&](const wire::Message& event) {
    // This follows the callback's `done`, and frees its id for the next one.
    if (event.object() != wire::kDisplayId || event.opcode() != wire::kDeleteId) return true;
    isCallbackInUse_ = false;
    if (state_ == State::awaitingRoundTrip) state_ = State::open;
    if (state_ == State::roundTripDue) startRoundTrip();
    return true;
  });
}

void Gate::startRoundTrip() {
  state_ = State::awaitingRoundTrip;
  isCallbackInUse_ = true;
  // The socket is empty, so only a broken one refuses this. The next read then finds its end.
  const auto sync = wire::compose(wire::kDisplayId, wire::kSync, kCallbackId);
  if (send(compositor_.get(), sync.data(), sizeof sync, MSG_NOSIGNAL) < 0)
    shutdown(compositor_.get(), SHUT_RD);
}
