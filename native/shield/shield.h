#pragma once

#include <map>

#include "common/proxy.h"
#include "ext-session-lock-v1.h"
#include "input.h"
#include "message.h"
#include "screen.h"

// The session lock, and what is on the screens while we hold it. It is never destroyed:
// exiting without a word is what keeps the session locked for the next locker.
class Shield {
 public:
  enum class State {
    asking,
    locked,
    // The compositor said no, usually because another locker holds the screen.
    refused,
    // The compositor took a granted lock back.
    revoked,
  };

  Shield(wl_display* display, Message message);
  Shield(const Shield&) = delete;

  // The name of an interface that the compositor should have announced by now, or null.
  const char* missingInterface() const;
  void askForLock();
  // Brings every output up to date. Returns false, with errno set, if one could not be drawn.
  bool coverScreens();
  void say(Message message);
  void unlock();

  State state() const { return state_; }
  // Whether anything was pressed since the last call.
  bool takePress();

 private:
  void globalAdded(const Global& global);

  Message message_;
  Owned<wl_compositor> compositor_;
  Owned<wl_shm> shm_;
  Owned<ext_session_lock_manager_v1> manager_;
  ext_session_lock_v1* lock_ = nullptr;
  std::map<uint32_t, Screen> screens_;
  std::map<uint32_t, Input> inputs_;
  State state_ = State::asking;
  bool pressed_ = false;
};
