// Says whether `lock` requests are held. It opens only after a round trip on the witness's own connection,
// by when the compositor has seen the last holder leave.
#pragma once

#include <poll.h>

#include "buffer.h"
#include "common/descriptor.h"

class Gate {
 public:
  explicit Gate(Descriptor compositor) : compositor_(std::move(compositor)) {}

  bool isHolding() const { return state_ != State::open; }
  void hold() { state_ = State::holding; }
  void release();
  void openAtOnce() { state_ = State::open; }

  pollfd interest() const { return {compositor_.get(), POLLIN, 0}; }
  // False once the compositor has gone.
  [[nodiscard]] bool read();

 private:
  // A round trip that began before the release proves nothing, so another is due after it.
  enum class State { open, holding, roundTripDue, awaitingRoundTrip };

  void startRoundTrip();

  Descriptor compositor_;
  Buffer events_;
  State state_ = State::open;
  bool isCallbackInUse_ = false;
};
