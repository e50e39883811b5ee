// Notices that a locker has stopped reading its keys, by the input that stays in its socket.
#pragma once

#include <sys/types.h>

#include <string>

#include "clock.h"
#include "common/file.h"

class UnreadInput {
 public:
  // Input is about to be written to the client.
  void noteInput(Micros now) {
    if (nextLookAt_ == kNever) nextLookAt_ = now + kLookInterval;
    quiet_ = 0;
  }

  // The kernel does not tell us when a peer reads, so we must look.
  Micros nextLookAt() const { return nextLookAt_; }
  bool isPending() const { return nextLookAt_ != kNever; }

  // Takes what the socket holds before a write, and after it. Less than last time means that the client
  // reads.
  void beforeWrite(size_t unread) {
    if (unread < unread_) waited_ = 0;
    if (unread == 0) *this = UnreadInput();
  }
  void afterWrite(size_t unread) { unread_ = unread; }

  // True once `process` has had its time. Looks are counted, since it may have been frozen along with us.
  bool isOverdue(Micros now, pid_t process, bool mayBlock) {
    if (now < nextLookAt_) return false;
    nextLookAt_ = now + kLookInterval;
    waited_ += kLookInterval;
    quiet_ += kLookInterval;
    // The rest of a password would go to the next locker, and count as a failed try.
    if (waited_ < kFrozen || (quiet_ < kPause && waited_ < kLongestTyping)) return false;
    const char state = stateOf(process);
    return state == 'T' || state == 't' || (state == 'S' && !mayBlock) || waited_ >= kBusy;
  }

 private:
  static constexpr Micros kLookInterval = 250 * kMillisecond;
  static constexpr Micros kFrozen = 4500 * kMillisecond;
  static constexpr Micros kPause = 1000 * kMillisecond;
  static constexpr Micros kLongestTyping = 7000 * kMillisecond;
  // A fingerprint reader waits three times for 30 s.
  static constexpr Micros kBusy = 100'000 * kMillisecond;

  // As ps shows it: T and t are stopped, S is asleep, and R and D work or wait for the disk.
  static char stateOf(pid_t process) {
    const std::string stat = readFile("/proc/" + std::to_string(process) + "/stat");
    const size_t nameEnd = stat.rfind(") ");
    return nameEnd == std::string::npos ? '?' : stat[nameEnd + 2];
  }

  Micros nextLookAt_ = kNever;
  Micros waited_ = 0;
  Micros quiet_ = 0;
  size_t unread_ = 0;
};
