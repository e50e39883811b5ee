#pragma once

#include <algorithm>
#include <climits>
#include <ctime>

using Ms = long long;

constexpr Ms never = LLONG_MAX / 2;

inline long long nowUs() {
  timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000000LL + now.tv_nsec / 1000;
}

inline Ms nowMs() { return nowUs() / 1000; }

// Whoever asks about a moment that is still to come is woken for it, so no timer is ever set or cancelled.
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
