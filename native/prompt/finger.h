#pragma once

#include <optional>

#include "attempt.h"
#include "lock-client/program.h"
#include "view.h"

// The fingerprint reader's PAM transactions, which run beside the password's while the screen is lit.
// Each reads one finger, and may be killed at any moment without costing a try.
class Finger {
 public:
  explicit Finger(const char* services) : services_(services) {}

  void setDark(bool isDark);
  // A yes from before a sleep is not for whoever wakes the machine, and the reader may have been reset.
  void noteSleep();
  // It gives the reader its tries back, and may have made faillock lock the account.
  void noteWrongPassword();

  // Call `advance` when this descriptor is readable or this time has come. Calling it more often is harmless.
  int fd() const { return attempt_ ? attempt_->fd() : -1; }
  Clock::time_point deadline() const { return dueAt_; }
  void advance();

  bool isAuthenticated() const { return stage_ == Stage::authenticated; }
  // Adds the reader's messages.
  void describe(View& view) const;

 private:
  enum class Stage {
    // There is no attempt. The next one begins at `dueAt_`.
    resting,
    reading,
    // PAM has said yes, and has until `dueAt_` to renew credentials.
    accepted,
    authenticated,
    // The reader's max-tries are used up.
    exhausted,
  };

  void restart();
  void rest(Clock::time_point until);
  void begin();
  void hear(const Attempt::News& news);
  void tryAgain();

  const char* services_;
  bool isDark_ = false;
  std::optional<Attempt> attempt_;
  Stage stage_ = Stage::resting;
  Clock::time_point dueAt_;
  bool hasBegun_ = false;
  // When this attempt asked for a finger.
  std::optional<Clock::time_point> readySince_;
  bool wasEverReady_ = false;
  int failedStarts_ = 0;
  unsigned long mismatches_ = 0;

  std::string instruction_;
  std::string complaint_;
};
