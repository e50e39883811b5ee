#include "display.h"

#include "common/unix-socket.h"

// A daemon that keeps the outputs off has their power controls, until the compositor notices its death.
constexpr Ms relightPauseMs = 100;
constexpr Ms relightLimitMs = 3000;

void Display::connect() {
  static const wl_registry_listener listener = {
      [](void* client, wl_registry* registry, uint32_t name, const char* interface, uint32_t version) {
        static_cast<Client*>(client)->globalAdded({registry, name, interface, version});
      },
      [](void* client, wl_registry*, uint32_t name) { static_cast<Client*>(client)->outputs.erase(name); },
  };
  Descriptor socket = connectTo(socket_);
  wl_display* const display = socket ? wl_display_connect_to_fd(socket.release()) : nullptr;
  if (!display) return;
  client_ = std::make_unique<Client>();
  client_->display = own(display, wl_display_disconnect);
  client_->registry = own(wl_display_get_registry(display), wl_registry_destroy);
  wl_registry_add_listener(client_->registry.get(), &listener, client_.get());
}

void Display::Client::globalAdded(const Global& global) {
  if (global.is(wl_output_interface)) outputs.insert(global.name);
  if (global.is(wl_seat_interface) && !seat) seat = global.bind(wl_seat_interface, 1, wl_seat_destroy);
  if (global.is(ext_idle_notifier_v1_interface))
    notifier = global.bind(ext_idle_notifier_v1_interface, 2, ext_idle_notifier_v1_destroy);
  if (global.is(zwlr_output_power_manager_v1_interface))
    power = global.bind(zwlr_output_power_manager_v1_interface, 1, zwlr_output_power_manager_v1_destroy);
}

void Display::Client::set(Watch& watch, Ms ms, bool ignoresInhibitors) {
  static const ext_idle_notification_v1_listener listener = {
      [](void* data, ext_idle_notification_v1*) {
        Watch& self = *static_cast<Watch*>(data);
        self.isIdle = self.hasIdled = true;
      },
      [](void* data, ext_idle_notification_v1*) {
        Watch& self = *static_cast<Watch*>(data);
        self.isIdle = false;
        self.hasResumed = true;
      },
  };
  if (ms == watch.ms || !seat || !notifier) return;
  watch = {nullptr, ms};
  if (ms == 0) return;
  const auto get = ignoresInhibitors && ext_idle_notifier_v1_get_version(notifier.get()) >= 2
                       ? ext_idle_notifier_v1_get_input_idle_notification
                       : ext_idle_notifier_v1_get_idle_notification;
  watch.notification =
      own(get(notifier.get(), std::min<Ms>(ms, INT_MAX), seat.get()), ext_idle_notification_v1_destroy);
  ext_idle_notification_v1_add_listener(watch.notification.get(), &listener, &watch);
}

Display::News Display::update(bool watchesInput, Ms idleMs, Clock& clock) {
  if (!client_ && (watchesInput || idleMs > 0)) connect();
  if (!client_) return {};
  wl_display* const display = client_->display.get();
  if (wl_display_prepare_read(display) == 0) wl_display_read_events(display);
  if (wl_display_dispatch_pending(display) < 0) {
    client_.reset();
    return {};
  }
  for (const auto& [name, lighting] : client_->lightings) {
    if (!watchesInput && lighting.retryAt < lightsUntil_ && clock.hasPassed(lighting.retryAt))
      client_->light(name);
  }
  // Input is detected as the end of a 1 ms idle watch.
  client_->set(client_->input, watchesInput ? 1 : 0, true);
  client_->set(client_->idleness, idleMs, false);
  wl_display_flush(display);
  return {std::exchange(client_->input.hasResumed, false), std::exchange(client_->idleness.hasIdled, false)};
}

void Display::lightOutputs() {
  if (!client_ || !client_->power) return;
  lightsUntil_ = nowMs() + relightLimitMs;
  client_->lightings.clear();
  for (const uint32_t name : client_->outputs) client_->light(name);
  wl_display_flush(client_->display.get());
}

void Display::Client::light(uint32_t name) {
  static const zwlr_output_power_v1_listener listener = {
      [](void* data, zwlr_output_power_v1*, uint32_t) { *static_cast<Lighting*>(data) = {}; },
      [](void* data, zwlr_output_power_v1*) {
        *static_cast<Lighting*>(data) = {nullptr, nullptr, nowMs() + relightPauseMs};
      },
  };
  Lighting& lighting = lightings[name] = {};
  if (outputs.count(name) == 0) return;
  const Global global{registry.get(), name, wl_output_interface.name, 1};
  lighting.output = global.bind(wl_output_interface, 1, releaseOutput);
  lighting.control = own(zwlr_output_power_manager_v1_get_output_power(power.get(), lighting.output.get()),
                         zwlr_output_power_v1_destroy);
  zwlr_output_power_v1_add_listener(lighting.control.get(), &listener, &lighting);
  zwlr_output_power_v1_set_mode(lighting.control.get(), ZWLR_OUTPUT_POWER_V1_MODE_ON);
}
