#pragma once

#include <list>
#include <map>
#include <string>

#include "common/proxy.h"
#include "dimmer.h"
#include "events.h"
#include "hyprland-lock-notify-v1.h"
#include "idle-watches.h"
#include "outputs.h"

// The daemon's objects on one compositor. Knows nothing of Node, and never waits.
class WaylandClient {
 public:
  // Takes over the display.
  explicit WaylandClient(wl_display* display);

  // Both return false once the connection is lost; `failure` then says why.
  bool receive();
  bool send();
  bool hasUnsent() const { return hasUnsent_; }
  std::string failure() const;

  Events takeEvents();
  uint32_t version(const std::string& interface) const;
  // Answered by a "synced" event, in order.
  void requestSync();

  IdleWatches& idleWatches() { return idleWatches_; }
  Outputs& outputs() { return outputs_; }
  Dimmer& dimmer() { return dimmer_; }

 private:
  struct Offer {
    std::string interface;
    uint32_t version;
  };

  void globalAdded(const Global& global);
  void globalRemoved(uint32_t name);
  void watchLockState(const Global& global);

  // First, so that it outlives every object on it.
  Owned<wl_display> display_;
  Owned<wl_registry> registry_;
  Events events_;
  std::map<uint32_t, Offer> offers_;
  std::list<Owned<wl_callback>> syncs_;
  IdleWatches idleWatches_{events_};
  Outputs outputs_{events_};
  Dimmer dimmer_{outputs_};
  Owned<hyprland_lock_notifier_v1> lockNotifier_;
  Owned<hyprland_lock_notification_v1> lockNotification_;
  bool hasUnsent_ = false;
};
