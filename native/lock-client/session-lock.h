#pragma once

#include <functional>
#include <map>
#include <vector>

#include "common/descriptor.h"
#include "common/proxy.h"
#include "ext-session-lock-v1.h"
#include "hyprland-lock-notify-v1.h"
#include "picture.h"
#include "program.h"
#include "screen.h"
#include "seat.h"

// The session lock of $WAYLAND_DISPLAY, and a picture on every output while we hold it.
//
// Its methods end the program when the lock ends: with 0 once the compositor has acknowledged the unlock,
// with `exitRefused`, or with 1. It is never destroyed, since exiting without a word is what keeps the
// session locked for the next locker.
class SessionLock {
 public:
  using InputMaker = std::function<std::unique_ptr<Input>()>;

  // Only connects.
  SessionLock(Picture& picture, InputMaker makeInput);
  SessionLock(const SessionLock&) = delete;

  // Follows the outputs and seats until the descriptor is readable. A SIGUSR1 of that time is discarded.
  void park(int orderFd);
  // Whether the compositor says that somebody has locked. Only Hyprland tells.
  bool isReportedLocked();
  // Returns when the lock is confirmed and drawn.
  void lock();

  void pictureChanged();
  // Draws what is due.
  void draw();
  // Whether any output has shown what was drawn last.
  bool isShown() const;
  // Draws what is due, sleeps until there is news, one of `otherFds` is readable or the time has come, and
  // passes on any input. SIGUSR1 unlocks.
  void wait(Clock::time_point until, const std::vector<int>& otherFds = {});
  // Has the compositor answer `count` empty requests, and passes on any input that comes meanwhile.
  void roundTrips(int count);
  [[noreturn]] void unlock();

 private:
  enum class State {
    asking,
    locked,
    // The compositor said no, usually because another locker holds the screen.
    refused,
    // The compositor took a granted lock back.
    revoked,
  };

  void globalAdded(const Global& global);
  const char* missingInterface() const;
  void askForLock();
  void exitIfFinished() const;

  Picture& picture_;
  InputMaker makeInput_;
  Descriptor unlockSignal_;
  wl_display* display_;
  DrawingGlobals drawing_;
  Owned<ext_session_lock_manager_v1> manager_;
  Owned<hyprland_lock_notifier_v1> notifier_;
  ext_session_lock_v1* lock_ = nullptr;
  std::map<uint32_t, Screen> screens_;
  std::map<uint32_t, Seat> seats_;
  State state_ = State::asking;
};
