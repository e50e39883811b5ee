// What the daemon leaves with the keeper for the reflex. src/core/restart/reflex.ts says what each part
// means.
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
  Pairs pairs;
  std::string session = pairs.text("session");
  bool locksOnSleep = pairs.flag("locksOnSleep");
  bool locksOnInactive = pairs.flag("locksOnInactive");
  bool locksWhileInactive = pairs.flag("locksWhileInactive");
  Ms answerMs = pairs.number("answerMs");
  // How long `start` may take to ask for the lock.
  Ms startMs = pairs.number("startMs");
  Ms settleMs = pairs.number("settleMs");
  Ms refusalMs = pairs.number("refusalMs");
  Ms overdueMs = pairs.number("overdueMs");
  // What locks the screen, as it would follow `spawn RUN`.
  Words start = pairs.words("start");
  // The command for a new daemon, where systemd would start none.
  Words restart = pairs.words("restart");
  // Each is the compositor's control socket, and then the requests for it.
  Words allowTakeover = pairs.words("allowTakeover");
  Words endTakeover = pairs.words("endTakeover");
};

// Where the lock stands. The reflex keeps it up to date until the next `want` comes.
struct Want {
  Pairs pairs;
  bool isLock = !pairs.text("reason").empty();
  bool isClaimed = pairs.flag("isClaimed");
  bool isSleepReleased = pairs.flag("isSleepReleased");
  bool isDark = pairs.flag("isDark");
  bool isDimmed = pairs.flag("isDimmed");
  std::string unseenRun = pairs.text("unseenRun");
  std::string lenientRun = pairs.text("lenientRun");
  bool endsGrace = pairs.flag("endsGrace");
  std::string greeterRun = pairs.text("greeterRun");
  long long lastRun = pairs.number("lastRun");
  Ms idleMs = pairs.number("idleMs");
  // When the last request came that the present run has yet to answer, or 0.
  Us askedAt = pairs.number("askedAtUs");
  // When the daemon's next timer must have been handled.
  Ms dueAt = pairs.text("dueAtMs").empty() ? never : pairs.number("dueAtMs");
};
