// Notices that a client has died although its socket stays open, because a child has inherited that. It
// follows the process that wrote last. Once that has ended, a fork may carry on, so the client counts as dead
// only if it leaves its events unread.
#pragma once

#include <poll.h>

#include <cerrno>

#include "clock.h"
#include "common/process.h"

class Writer {
 public:
  // Follows nobody if `pid` is 0. True at the call that finds the process ended.
  bool follow(pid_t pid) {
    if (pid != pid_) {
      *this = Writer();
      pid_ = pid;
      if (pid != 0) process_ = openProcess(pid);
      hasEnded_ = pid != 0 && !process_ && errno == ESRCH;
      return hasEnded_;
    }
    pollfd process = interest();
    if (!process_ || poll(&process, 1, 0) <= 0) return false;
    process_.reset();
    hasEnded_ = true;
    return true;
  }

  pollfd interest() const { return {process_.get(), POLLIN, 0}; }
  bool hasEnded() const { return hasEnded_; }
  // The kernel does not tell us when a peer reads, so we must look.
  Micros nextLookAt() const { return nextLookAt_; }

  void noteAllRead() {
    looks_ = 0;
    nextLookAt_ = kNever;
  }

  // True once nobody has read for too long. Looks are counted instead of time, since the client may have been
  // frozen along with us.
  bool noteUnread(Micros now) {
    if (looks_ > 0 && now < nextLookAt_) return false;
    nextLookAt_ = now + kLookInterval;
    return ++looks_ > kMaxLooks;
  }

 private:
  static constexpr Micros kLookInterval = 250 * kMillisecond;
  static constexpr int kMaxLooks = 8;

  pid_t pid_ = 0;
  Descriptor process_;
  bool hasEnded_ = false;
  int looks_ = 0;
  Micros nextLookAt_ = kNever;
};
