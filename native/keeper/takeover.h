#pragma once

#include <sys/types.h>

#include "order.h"

// Runs the order's two commands, for a compositor that lets a locker follow a dead one only while an option
// is on.
class Takeover {
 public:
  enum class Answer { pending, allowed, unusable };

  Takeover(const Order& order, Clock& clock) : order_(order), clock_(clock) {}

  // Ask until it is no longer pending. A reload resets the option, so an answer lasts only until `spend`.
  Answer allow();
  void spend();
  // A daemon may have allowed one, at that moment at the latest, and not have ended it.
  void inherit(Ms moment);
  // Puts the user's values back, if they have been touched. Call it in every pass in which they may go back.
  void end();
  Ms startedAt() const { return startedAt_; }
  // `status` is from waitpid.
  void onChildStatus(pid_t pid, int status);

 private:
  bool isBusy();
  bool start(const Words& command);

  const Order& order_;
  Clock& clock_;
  pid_t pid_ = 0;
  Ms startedAt_ = 0;
  // The latest command was `allowTakeover`.
  bool isTouched_ = false;
  Answer answer_ = Answer::pending;
};
