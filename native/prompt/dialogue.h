#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <utility>

#include "attempt.h"
#include "lock-client/program.h"
#include "secret.h"
#include "view.h"
#include "waking-keys.h"

// What is typed, and what becomes of it. PAM hears nothing before Return is pressed.
class Dialogue {
 public:
  explicit Dialogue(const char* services) : services_(services) {}

  // `text` is empty for a key that edits nothing yet, such as a dead key. `timeMs` has no fixed base.
  void type(std::string_view text, uint32_t timeMs);
  void erase();
  void clear();
  void escape();
  // Spaces alone are taken for waking keys, unless `takesSpaces`.
  void submit(bool takesSpaces);
  void setDark(bool isDark);
  // Drops what was typed and any check, whose yes is not for whoever wakes the machine.
  void noteSleep();
  // Whether every key so far is too old to count.
  bool hasForgotten();

  // Call `advance` when this descriptor is readable or this time has come. Calling it more often is harmless.
  int fd() const { return attempt_ ? attempt_->fd() : -1; }
  Clock::time_point deadline() const;
  void advance();

  bool isAuthenticated() const { return stage_ == Stage::authenticated; }
  // Whether an entry was submitted or dropped since the last call.
  bool takeEndOfEntry();
  // Whether the machine has slept, and whether a guess has failed, since the last call.
  bool takeSleep() { return std::exchange(hasSlept_, false); }
  bool takeFailedGuess() { return std::exchange(guessFailed_, false); }
  View view() const;

 private:
  // PAM gets no further while the machine sleeps, so that time does not count against it.
  using AwakeClock = std::chrono::steady_clock;

  enum class Stage {
    // There is no attempt.
    resting,
    checking,
    // PAM has been checking for so long that Escape may give it up.
    overdue,
    askingHidden,
    askingVisible,
    // PAM has said yes, and has a moment to renew credentials.
    accepted,
    authenticated,
  };

  // Why the entry was dropped while it was being typed. So is the rest of it, up to Return.
  enum class Spoiled { no, tooLong, byVisibleQuestion };

  static Clock::duration timeAsleep() {
    return Clock::now().time_since_epoch() - AwakeClock::now().time_since_epoch();
  }

  bool isAsking() const { return stage_ == Stage::askingHidden || stage_ == Stage::askingVisible; }
  void enter(Stage stage);
  bool isWaking() const { return Clock::now() < wakingUntil_; }
  size_t strayBytes() const;
  void noteKey();
  void markKey();
  // Drops what was typed and any open question.
  void forget();
  void forgetIfDue();
  void dropEntry();
  void begin();
  void answerWith(Secret& secret);
  void cancel();
  void giveUp();
  void hear(const Attempt::News& news);
  void end(Remark outcome);

  const char* services_;
  // Null exactly while the stage is `resting`.
  std::unique_ptr<Attempt> attempt_;
  // The sockets of checkers that were given up. Nothing is read from them.
  std::vector<Descriptor> abandoned_;
  Stage stage_ = Stage::resting;
  std::optional<AwakeClock::time_point> stageEndsAt_;

  Secret entry_;
  WakingKeys wakingKeys_;
  uint32_t lastKeyAtMs_ = 0;
  // Until then a key may be meant only to light the screen. `never` while that is dark.
  Clock::time_point wakingUntil_;
  unsigned keyMark_ = 0;
  // Submitted while PAM was busy. It answers the next hidden question, or begins the next attempt.
  Secret queued_;
  // What this attempt began with, until its first hidden question.
  Secret opening_;
  Spoiled spoiled_ = Spoiled::no;
  bool entryEnded_ = false;
  bool hasSlept_ = false;
  bool guessFailed_ = false;
  Clock::time_point forgetAt_ = never;
  Clock::duration lastTimeAsleep_ = timeAsleep();

  std::string question_;
  std::vector<Remark> messages_;
  Remark outcome_;
  int failures_ = 0;
  bool wasRefused_ = false;
};
