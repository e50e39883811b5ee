#pragma once

#include <algorithm>
#include <climits>
#include <ctime>

using Ms = long long;
using Us = long long;

constexpr Ms never = LLONG_MAX / 2;

inline Us nowUs(clockid_t clock = CLOCK_MONOTONIC) {
  timespec now;
  clock_gettime(clock, &now);
  return now.tv_sec * 1000000LL + now.tv_nsec / 1000;
}

inline Ms nowMs() { return nowUs() / 1000; }

// Asking whether a future time has passed schedules a wake-up for it, so no timer is ever set or cancelled.
class Clock {
 public:
  void beginPass() { next_ = never; }

  bool hasPassed(Ms moment) {
    if (nowMs() >= moment) return true;
    wakeAt(moment);
    return false;
  }

  void wakeAt(Ms moment) { next_ = std::min(next_, moment); }
  // For poll.
  int timeoutMs() const { return next_ >= never ? -1 : std::clamp<Ms>(next_ - nowMs(), 0, INT_MAX); }

 private:
  Ms next_ = never;
};

// A wait that restarts whenever the keeper itself was stalled, as when the user's processes are frozen for
// sleep. The awaited process was probably stalled too.
class Deadline {
 public:
  void restart() { since_ = never; }

  // The wait begins at the first call.
  bool hasPassed(Ms limit, Clock& clock) {
    const Ms now = nowUs(CLOCK_BOOTTIME) / 1000;
    if (since_ == never || now - lastLook_ > longestGapMs) since_ = now;
    lastLook_ = now;
    const Ms left = since_ + limit - now;
    if (left > 0) clock.wakeAt(nowMs() + std::min(left, lookMs));
    return left <= 0;
  }

 private:
  static constexpr Ms lookMs = 100;
  static constexpr Ms longestGapMs = 300;

  Ms since_ = never;
  Ms lastLook_ = 0;
};
