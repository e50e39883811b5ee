#pragma once

#include <map>

#include "common/proxy.h"
#include "events.h"
#include "ext-idle-notify-v1.h"

// Keeps one idle notification for each watch, for as long as there is a notifier and a seat.
class IdleWatches {
 public:
  explicit IdleWatches(Events& events) : events_(events) {}

  void globalAdded(const Global& global);
  void globalRemoved(uint32_t name);

  void add(uint32_t handle, uint32_t milliseconds, bool ignoreInhibitors);
  void remove(uint32_t handle) { watches_.erase(handle); }

 private:
  struct Watch {
    Events& events;
    uint32_t handle;
    uint32_t milliseconds;
    bool ignoreInhibitors;
    bool idle = false;
    Owned<ext_idle_notification_v1> notification{};

    void report(bool nowIdle);
  };

  void startAll();
  void stopAll();

  Events& events_;
  Owned<ext_idle_notifier_v1> notifier_;
  uint32_t notifierName_ = 0;
  // By registry name. The watches follow the oldest: later ones belong to remote desktops and the like.
  std::map<uint32_t, Owned<wl_seat>> seats_;
  uint32_t watchedSeat_ = 0;
  std::map<uint32_t, Watch> watches_;
};
