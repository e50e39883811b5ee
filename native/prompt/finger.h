#pragma once

#include <optional>

#include "attempt.h"
#include "lock-client/program.h"
#include "view.h"

// The fingerprint reader's PAM transactions, which run beside the password's while the screen is lit.
// Each reads one finger, and may be killed at any moment without costing a try.
//
// fprintd cannot close a reader that it has suspended, and then cannot open it again until it exits. So an
// attempt that meets a sleep is left waiting, with the reader claimed, and is killed after the wake.
class Finger {
 public:
  enum class Screen { lit, dark, asleep };

  explicit Finger(const char* services) : services_(services) {}

  void setScreen(Screen screen);
  // A yes from before a sleep is not for whoever wakes the machine, and the reader may have been reset.
  void noteSleep();
  // It gives the reader its tries back, and may have made faillock lock the account.
  void noteWrongPassword();

  // Call `advance` when this descriptor is readable or this time has come. Calling it more often is harmless.
  int fd() const { return attempt_ && !isAsleep() ? attempt_->fd() : -1; }
  Clock::time_point deadline() const { return isAsleep() ? never : dueAt_; }
  void advance();

  bool isAuthenticated() const { return stage_ == Stage::authenticated; }
  // Adds the reader's messages.
  void describe(View& view) const;

 private:
  enum class Stage {
    // There is no attempt. The next one begins at `dueAt_`.
    resting,
    // The daemon has derived no copy for a finger. It may yet, so each `advance` looks again.
    unwanted,
    reading,
    // The read has failed, and the reader stays claimed until `dueAt_`.
    releasing,
    // PAM has said yes, and has until `dueAt_` to renew credentials.
    accepted,
    authenticated,
    // The reader's max-tries are used up.
    exhausted,
  };

  bool isAsleep() const { return screen_ == Screen::asleep; }
  void restart();
  void rest(Clock::time_point until);
  void begin();
  void hearInfo(const std::string& text);
  void release();
  void hear(const Attempt::News& news);
  void tryAgain();

  const char* services_;
  Screen screen_ = Screen::lit;
  std::optional<Attempt> attempt_;
  Stage stage_ = Stage::resting;
  Clock::time_point dueAt_;
  // When this attempt last said something, such as its request for a finger.
  std::optional<Clock::time_point> spokeAt_;
  bool hasTimedOut_ = false;
  bool wasEverReady_ = false;
  int failedStarts_ = 0;
  unsigned long mismatches_ = 0;

  std::string instruction_;
  std::string complaint_;
};
