// Lets the newest `configure` of a connection's lock surfaces be sent again. That changes nothing for the
// client, but it must answer, and so shows which process serves the connection.
#pragma once

#include <optional>

#include "wire.h"

class Configures {
 public:
  struct Configure {
    uint32_t lockSurface, serial, width, height;
  };

  void see(wire::Message event) {
    newest_ = {event.object(), event.takeWord(), event.takeWord(), event.takeWord()};
    isNewestAcknowledged_ = false;
  }

  // Takes any request. True if it answers a repetition: a compositor takes a second answer for an error.
  bool isSecondAnswer(wire::Message request) {
    if (request.opcode() != wire::kAckConfigure) return false;
    const uint32_t serial = request.takeWord();
    const auto answers = [&](const std::optional<Configure>& configure) {
      return configure && configure->lockSurface == request.object() && configure->serial == serial;
    };
    const bool isSecond = answers(repeated_);
    isNewestAcknowledged_ |= answers(newest_);
    // A client may also skip the repetition, and answer a later event.
    if (repeated_ && repeated_->lockSurface == request.object()) repeated_.reset();
    return isSecond;
  }

  // Gives nothing while the client owes an answer anyway.
  std::optional<Configure> repeat() {
    if (!isNewestAcknowledged_ || repeated_) return std::nullopt;
    repeated_ = newest_;
    return repeated_;
  }

  void forget(uint32_t id) {
    if (newest_ && newest_->lockSurface == id) newest_.reset();
    if (repeated_ && repeated_->lockSurface == id) repeated_.reset();
  }

 private:
  std::optional<Configure> newest_;
  std::optional<Configure> repeated_;
  bool isNewestAcknowledged_ = false;
};
