#pragma once

#include <poll.h>

#include <map>
#include <set>
#include <string>

#include "clock.h"
#include "common/proxy.h"
#include "ext-idle-notify-v1.h"
#include "wlr-output-power-management-v1.h"

// The keeper as a Wayland client: it notices input and idleness, and can switch the outputs on.
// It connects at the first need, and never blocks.
class Display {
 public:
  struct News {
    bool hadInput = false;
    bool becameIdle = false;
  };

  explicit Display(std::string socket) : socket_(std::move(socket)) {}

  // Call it in every pass, with what is to be watched. An `idleMs` of 0 watches nothing.
  News update(bool watchesInput, Ms idleMs, Clock& clock);
  bool isIdle() const { return client_ && client_->idleness.isIdle; }
  void lightOutputs();
  pollfd interest() const { return {client_ ? wl_display_get_fd(client_->display.get()) : -1, POLLIN, 0}; }

 private:
  struct Watch {
    Owned<ext_idle_notification_v1> notification;
    Ms ms = 0;
    bool isIdle = false;
    bool hasIdled = false;
    bool hasResumed = false;
  };

  // One try at switching an output on. The control is kept only until the compositor has answered.
  struct Lighting {
    Owned<wl_output> output;
    Owned<zwlr_output_power_v1> control;
    Ms retryAt = never;
  };

  struct Client {
    Owned<wl_display> display;
    Owned<wl_registry> registry;
    Owned<wl_seat> seat;
    Owned<ext_idle_notifier_v1> notifier;
    Owned<zwlr_output_power_manager_v1> power;
    std::set<uint32_t> outputs;
    std::map<uint32_t, Lighting> lightings;
    Watch input;
    Watch idleness;

    void globalAdded(const Global& global);
    void light(uint32_t output);
    void set(Watch& watch, Ms ms, bool ignoresInhibitors);
  };

  void connect();

  const std::string socket_;
  std::unique_ptr<Client> client_;
  Ms lightsUntil_ = 0;
};
