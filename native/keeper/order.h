// What the daemon leaves with the keeper for the reflex. src/core/reflex.ts says what each part means.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <string>

#include "clock.h"
#include "link.h"

// A message that is a verb and then pairs of a key and a value.
class Pairs {
 public:
  Pairs() = default;
  explicit Pairs(Words message) : message_(std::move(message)) {}

  std::string text(const char* key) const {
    for (size_t at = 1; at + 1 < message_.size(); at += 2) {
      if (message_[at] == key) return message_[at + 1];
    }
    return "";
  }
  bool flag(const char* key) const { return text(key) == "true"; }
  long long number(const char* key) const { return std::clamp(atoll(text(key).c_str()), 0LL, never); }
  Words words(const char* key) const { return text(key).empty() ? Words() : decodeLine(text(key)); }

 private:
  Words message_;
};

struct Order {
  explicit Order(const Pairs& pairs = {})
      : session(pairs.text("session")),
        locksOnSleep(pairs.flag("locksOnSleep")),
        locksOnInactive(pairs.flag("locksOnInactive")),
        locksWhileInactive(pairs.flag("locksWhileInactive")),
        answerMs(pairs.number("answerMs")),
        settleMs(pairs.number("settleMs")),
        refusalMs(pairs.number("refusalMs")),
        overdueMs(pairs.number("overdueMs")),
        start(pairs.words("start")),
        restart(pairs.words("restart")),
        allowTakeover(pairs.words("allowTakeover")),
        endTakeover(pairs.words("endTakeover")) {}

  std::string session;
  bool locksOnSleep, locksOnInactive, locksWhileInactive;
  Ms answerMs, settleMs, refusalMs, overdueMs;
  // What locks the screen, as it would follow `spawn RUN`.
  Words start;
  // The command for a new daemon, where systemd would start none.
  Words restart;
  // Each is the compositor's control socket, and then the requests for it.
  Words allowTakeover, endTakeover;
};

struct Want {
  explicit Want(const Pairs& pairs = {})
      : isLock(!pairs.text("reason").empty()),
        isClaimed(pairs.flag("isClaimed")),
        isSleepReleased(pairs.flag("isSleepReleased")),
        isDark(pairs.flag("isDark")),
        unseenRun(pairs.text("unseenRun")),
        lastRun(pairs.number("lastRun")),
        idleMs(pairs.number("idleMs")),
        askedAt(pairs.number("askedAtUs")),
        dueAt(pairs.text("dueAtMs").empty() ? never : pairs.number("dueAtMs")) {}

  bool isLock, isClaimed, isSleepReleased, isDark;
  std::string unseenRun;
  long long lastRun;
  Ms idleMs;
  // When the last request came that the present run has yet to answer, or 0.
  Us askedAt;
  // The daemon's next deadline of its own.
  Ms dueAt;
};
